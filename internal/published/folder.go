package published

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var errNoSplit = errors.New("holds no split")

// Read returns the split in a folder or, if it holds none, those in its subfolders by name. The seed draws
// the times that the files lack.
func Read(folder string, seed uint64) ([]Split, error) {
	folder, err := filepath.Abs(folder) // "." must still give the split a name.
	if err != nil {
		return nil, err
	}
	if s, err := readSplit(folder, seed); err == nil {
		return []Split{s}, nil
	} else if !errors.Is(err, errNoSplit) {
		return nil, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var splits []Split
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if info, err := os.Stat(path); err != nil || !info.IsDir() { // Unlike the entry, Stat follows a link.
			continue
		}
		if s, err := readSplit(path, seed); err == nil {
			splits = append(splits, s)
		} else if !errors.Is(err, errNoSplit) {
			return nil, err
		}
	}
	if len(splits) == 0 {
		return nil, fmt.Errorf("%s %w, nor does a folder in it: one needs %s, plain or with .gz", folder, errNoSplit, expectedFiles())
	}
	return splits, nil
}

func readSplit(folder string, seed uint64) (Split, error) {
	p, paths, err := recognise(folder)
	if err != nil {
		return Split{}, err
	}
	files := make([][]line, len(paths))
	for at, path := range paths {
		if files[at], err = readLines(path, p.files[at].check); err != nil {
			return Split{}, err
		}
	}
	rows, cases := p.arrange(files, seed)
	if len(cases) == 0 {
		return Split{}, fmt.Errorf("%s: no line has a hidden item that can be scored", paths[len(paths)-1])
	}
	return Split{Name: filepath.Base(folder), Protocol: p, Rows: rows, Cases: cases}, nil
}

// recognise returns the one protocol whose files are in a folder, and their paths.
func recognise(folder string) (found Protocol, paths []string, err error) {
	for _, p := range protocols {
		own := make([]string, len(p.files))
		for at, file := range p.files {
			if own[at], err = locate(folder, file.name); err != nil {
				return Protocol{}, nil, err
			}
		}
		present, missing := slices.Max(own), slices.Index(own, "")
		switch {
		case present == "":
		case missing >= 0:
			return Protocol{}, nil, fmt.Errorf("%s needs %s beside it, plain or with .gz", present, p.files[missing].name)
		case paths != nil:
			return Protocol{}, nil, fmt.Errorf("%s holds both %s and %s: give each protocol its own folder", folder, filepath.Base(paths[0]), filepath.Base(own[0]))
		default:
			found, paths = p, own
		}
	}
	if paths == nil {
		return Protocol{}, nil, errNoSplit
	}
	return found, paths, nil
}

// locate returns the path of a file under its plain or its gzipped name, or "" if it has neither.
func locate(folder, name string) (found string, err error) {
	for _, ending := range []string{"", ".gz"} {
		path := filepath.Join(folder, name+ending)
		switch _, err := os.Lstat(path); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return "", err
		case found != "":
			return "", fmt.Errorf("%s holds both %s and %s.gz, which may differ: keep one", folder, name, name)
		default:
			found = path
		}
	}
	return found, nil
}

func expectedFiles() string {
	var choices []string
	for _, p := range protocols {
		var names []string
		for _, file := range p.files {
			names = append(names, file.name)
		}
		choices = append(choices, strings.Join(names, " and "))
	}
	return strings.Join(choices, ", or ")
}
