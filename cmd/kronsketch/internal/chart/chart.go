// Package chart draws panels of curves with error bands, and maps, as PNG, SVG or PDF, and writes the file of a --plot.
package chart

import (
	"bytes"
	"fmt"
	"image/png"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Point is a value with a band around it.
type Point struct {
	X, Y, Low, High float64
	Doubtful        bool // It is drawn as a red cross.
}

// Measured returns a value whose band reaches two errors to each side.
func Measured(x, value, standardError float64, isReliable bool) Point {
	return Point{X: x, Y: value, Low: value - 2*standardError, High: value + 2*standardError, Doubtful: !isReliable}
}

// ThinOut keeps at most so many curves or panels, evenly spaced from the first to the last.
func ThinOut[V any](all []V, most int) (kept []V) {
	if len(all) <= most {
		return all
	}
	for i := range most {
		kept = append(kept, all[i*(len(all)-1)/(most-1)])
	}
	return kept
}

// Panel is one curve, or one for each entry of the figure's legend, or a map.
type Panel struct {
	Title, Label string
	XLabel       string // If set, it takes the place of the figure's.
	LogX, LogY   bool
	WholeX       bool // X counts something, and so does the Y of a map.
	MarksZero    bool // A line shows where Y is 0.
	Curves       []Curve
	Data         []Curve // Each curve may have such points beneath it, which no line joins.
	Map          *Map
}

// Figure is a grid of panels with the same kind of horizontal axis.
type Figure struct {
	XLabel  string
	LogX    bool
	WholeX  bool     // X counts something.
	Columns int      // If set, the grid has so many.
	Caption []string // These lines go below the panels.
	Legend  []string // These are the curves' names.
	Panels  []Panel
}

// A figure of few panels is as wide as two columns of a journal, and its text is at print size.
const (
	width       = 7 * vg.Inch
	rowHeight   = 1.9 * vg.Inch
	captionLine = 10 * vg.Length(1)
	labelSize   = 9
	legendSize  = 8
	smallSize   = 7.5
)

// The formats, by the ending of a file's name.
const (
	formatPNG = ".png"
	formatSVG = ".svg"
	formatPDF = ".pdf"
)

func formatOf(name string) string { return strings.ToLower(filepath.Ext(name)) }

// checkName returns an error unless a file name says which format to draw.
func checkName(name string) error {
	if !slices.Contains([]string{formatPNG, formatSVG, formatPDF}, formatOf(name)) {
		return fmt.Errorf("cannot tell the format of %q; end the name in .png, .svg or .pdf", name)
	}
	return nil
}

// Render draws the figure in the format that the file name asks for.
func (f Figure) Render(name string) ([]byte, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	if err := sysmem.Check("the plot", f.drawingBytes(formatOf(name))); err != nil {
		return nil, err
	}
	p := f.layOut()
	var file bytes.Buffer
	var canvas vg.CanvasWriterTo
	switch formatOf(name) {
	case formatPNG:
		err := png.Encode(&file, newRaster(p))
		return file.Bytes(), err
	case formatSVG:
		canvas = vgsvg.New(p.width, p.height)
	case formatPDF:
		canvas = newPDF(p.width, p.height)
	}
	p.draw(canvas, 0, p.height)
	_, err := canvas.WriteTo(&file)
	return file.Bytes(), err
}

// drawingBytes estimates the memory that drawing takes. SVG and PDF hold the text of every point, and copies of it.
func (f Figure) drawingBytes(format string) float64 {
	const bytesPerPoint = 250
	if format == formatPNG {
		return 0
	}
	points := 0
	for _, panel := range f.Panels {
		for _, curve := range slices.Concat(panel.Curves, panel.Data) {
			points += len(curve)
		}
	}
	return bytesPerPoint * float64(points)
}
