package scene

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/base/calendar"
)

// datedFiles finds the day of each GeoTIFF in a list of files, folders and DATE=FILE.
func (j *Job) datedFiles(flag string, given []string) (map[calendar.Date]string, error) {
	files := map[calendar.Date]string{}
	for _, item := range given {
		stated, path, _ := strings.Cut(item, "=")
		date, statedErr := calendar.Parse(stated)
		paths := []string{path}
		var err error
		if statedErr != nil {
			paths, err = tiffsIn(item)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		for _, path := range paths {
			if statedErr != nil {
				date, err = j.dateOf(path)
			}
			if err != nil {
				return nil, err
			}
			if other := files[date]; other != "" && other != path {
				return nil, usagef("%s: %s and %s are both of %s; give one file for each day", flag, other, path, date)
			}
			files[date] = path
		}
	}
	return files, nil
}

// tiffsIn lists a folder's GeoTIFF files. A file stands for itself.
func tiffsIn(path string) (paths []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if name := strings.ToLower(entry.Name()); slices.Contains([]string{".tif", ".tiff"}, filepath.Ext(name)) && name[0] != '.' {
			paths = append(paths, filepath.Join(path, entry.Name()))
		}
	}
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%s holds no .tif file", path)
	}
	return paths, err
}

func (j *Job) dateOf(path string) (calendar.Date, error) {
	defer j.closeFrom(len(j.files))
	f, err := j.openFile(path)
	if err != nil {
		return 0, err
	}
	if date, err := calendar.Parse(f.Metadata[dateKey]); err == nil {
		return date, nil
	}
	if date, found := calendar.InName(filepath.Base(path)); found {
		return date, nil
	}
	return 0, usagef("%s does not say which day it is of; put YYYYMMDD in its name, or give it as YYYY-MM-DD=%[1]s", path)
}
