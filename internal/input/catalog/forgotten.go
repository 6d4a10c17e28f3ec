package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"etd/internal/base/durable"
	"etd/internal/input/decoded"
)

// The pieces that the user has withdrawn are kept apart from the catalog, because nothing could rebuild that list.
type forgottenFile struct {
	Version int             `json:"version"`
	Pieces  []decoded.Piece `json:"pieces"`
}

// ReadForgotten gives nothing if the file is not there.
func ReadForgotten(path string) ([]decoded.Piece, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var file forgottenFile
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; restore it, or delete it if no `etd backfill --forget` is unfinished", path, err)
	}
	return file.Pieces, nil
}

// WriteForgotten replaces the list.
func WriteForgotten(path string, pieces []decoded.Piece) error {
	text, err := json.Marshal(forgottenFile{Version: 1, Pieces: pieces})
	if err != nil {
		return err
	}
	return durable.WriteFile(path, text)
}
