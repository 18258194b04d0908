package render

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"

	"thaw/internal/reproduce"
)

// PageName is the file that shows everything else in a report's folder.
const PageName = "index.html"

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New(PageName).Parse(pageSource))

type page struct {
	Caption            string
	Tables             []table
	Responses, Regrets []picture
}

type picture struct {
	File, Title string
}

// JSON writes the report for programs to read.
func JSON(w io.Writer, report *reproduce.Report) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// Folder writes the tables as text and as JSON, the plots as SVG, and a page that shows them, into a
// folder that exists. It replaces files of the same names and touches no other.
func Folder(dir string, report *reproduce.Report) error {
	content := page{Caption: caption(report), Tables: tables(report)}
	for _, result := range report.Results() {
		response, err := savePlot(dir, "response", result, responsePlot)
		if err != nil {
			return err
		}
		regret, err := savePlot(dir, "regret", result, regretPlot)
		if err != nil {
			return err
		}
		content.Responses, content.Regrets = append(content.Responses, response), append(content.Regrets, regret)
	}
	for name, write := range map[string]func(io.Writer) error{
		"tables.txt":  func(w io.Writer) error { return Text(w, report) },
		"tables.json": func(w io.Writer) error { return JSON(w, report) },
		PageName:      func(w io.Writer) error { return pageTemplate.Execute(w, content) },
	} {
		var file bytes.Buffer
		if err := write(&file); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), file.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func savePlot(dir, kind string, result *reproduce.Result, draw func(*reproduce.Result) (*plot.Plot, error)) (picture, error) {
	file := kind + "-" + strings.ToLower(result.Name) + ".svg"
	p, err := draw(result)
	if err != nil {
		return picture{}, fmt.Errorf("drawing %s: %w", file, err)
	}
	return picture{file, p.Title.Text}, p.Save(plotWidth, plotHeight, filepath.Join(dir, file))
}
