package bulletin

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryPhraseHasTheSameArgumentsInEachLanguage(t *testing.T) {
	paths, _ := filepath.Glob("words*.go")
	argument, phrases := regexp.MustCompile(`\{\d`), 0
	for _, path := range paths {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, path, nil, 0)
		must(t, err)
		ast.Inspect(file, func(node ast.Node) bool {
			literal, ok := node.(*ast.CompositeLit)
			if !ok || len(literal.Elts) == 0 || strings.HasSuffix(path, "_test.go") {
				return true
			}
			var arguments []string
			for _, element := range literal.Elts {
				switch element.(type) {
				case *ast.BasicLit, *ast.BinaryExpr:
				default:
					return true // a table of phrases
				}
				var found []string
				ast.Inspect(element, func(part ast.Node) bool {
					if text, ok := part.(*ast.BasicLit); ok {
						found = append(found, argument.FindAllString(text.Value, -1)...)
					}
					return true
				})
				slices.Sort(found)
				arguments = append(arguments, strings.Join(slices.Compact(found), ""))
			}
			phrases++
			if len(arguments) != 3 || arguments[0] != arguments[1] || arguments[0] != arguments[2] {
				t.Errorf("%s has %q", positions.Position(literal.Pos()), arguments)
			}
			return true
		})
	}
	if phrases < 100 {
		t.Errorf("only %d phrases were found", phrases)
	}
}
