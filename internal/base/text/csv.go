package text

import "strings"

// SpreadsheetSafe keeps a name from being run as a formula when a CSV file is opened.
func SpreadsheetSafe(name string) string {
	if name != "" && strings.ContainsRune("=+-@\t\r", rune(name[0])) {
		return "'" + name
	}
	return name
}
