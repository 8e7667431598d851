// Package chart draws panels of curves with error bands, as PNG, SVG or PDF.
package chart

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Point is a value with a band around it.
type Point struct {
	X, Y, Low, High float64
	Doubtful        bool // Drawn as a red cross.
}

// Panel is one curve, or one for each entry of the figure's legend.
type Panel struct {
	Title, Label string
	LogY         bool
	Curves       []Curve
}

// Figure is a grid of panels with the same horizontal axis.
type Figure struct {
	XLabel  string
	LogX    bool
	WholeX  bool     // X counts something.
	Caption []string // Lines below the panels.
	Legend  []string // The curves' names.
	Panels  []Panel
}

// A figure of few panels is as wide as two columns of a journal, and its text is at print size.
const (
	width       = 7 * vg.Inch
	rowHeight   = 1.9 * vg.Inch
	captionLine = 10 * vg.Length(1)
	labelSize   = 9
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
	if err := sysmem.Check("the plot", f.bytes(formatOf(name))); err != nil {
		return nil, err
	}
	p := f.layOut()
	var file bytes.Buffer
	var err error
	switch formatOf(name) {
	case formatPNG:
		err = png.Encode(&file, newRaster(p))
	case formatSVG:
		canvas := vgsvg.New(p.width, p.height)
		p.draw(canvas, 0, p.height)
		_, err = canvas.WriteTo(&file)
	case formatPDF:
		canvas := pdfCanvas{vgpdf.New(p.width, p.height)}
		p.draw(canvas, 0, p.height)
		_, err = canvas.WriteTo(&file)
	}
	return file.Bytes(), err
}

// bytes estimates the memory that drawing takes. SVG and PDF hold the text of every point, and copies of it.
func (f Figure) bytes(format string) float64 {
	const bytesPerPoint = 250
	if format == formatPNG {
		return 0
	}
	points := 0
	for _, panel := range f.Panels {
		for _, curve := range panel.Curves {
			points += len(curve)
		}
	}
	return bytesPerPoint * float64(points)
}

// Warnings says what [Figure.Render] cannot show of the figure's text.
func (f Figure) Warnings(name string) (warnings []string) {
	var shown, shortened []string
	room := f.rowHeight() - labelMargin
	for _, panel := range f.Panels {
		label, _ := fittedLabel(panel.Label, room)
		if label != printable(panel.Label) {
			shortened = append(shortened, panel.Label)
		}
		shown = append(shown, panel.Title, panel.Label)
	}
	if len(shortened) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s leaves out the middle of labels that are too long: %q%s",
			name, shortened[0], andMore(len(shortened)-1)))
	}
	missing := missingLetters(slices.Concat(shown, f.Caption, f.Legend, []string{f.XLabel}))
	if len(missing) > 0 && formatOf(name) != formatSVG {
		listed := missing[:min(len(missing), 20)]
		warnings = append(warnings, fmt.Sprintf(
			"%s shows %c for the letters %q%s, which its fonts lack; an .svg plot keeps them",
			name, standIn, string(listed), andMore(len(missing)-len(listed))))
	}
	return warnings
}

func andMore(count int) string {
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" and %d more", count)
}

func (f Figure) newPlot(panel Panel, index int) *plot.Plot {
	p := plot.New()
	p.Add(plotter{f, panel.Curves})
	// The space keeps room for the label, which gonum would pad for at the wrong height on a logarithmic axis.
	p.X.Label.Text, p.Y.Label.Text = f.XLabel, " "
	if p.Title.Text = panel.Title; index < 26 && len(f.Panels) > 1 {
		p.Title.Text = strings.TrimSpace(fmt.Sprintf("(%c) %s", 'a'+index, panel.Title))
	}
	p.Title.TextStyle.Font.Size, p.Title.Padding = labelSize, 2
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Size, axis.Tick.Label.Font.Size = labelSize, smallSize
		axis.Padding, axis.Tick.Length, axis.Label.Padding = -0.25, 3, 2
		axis.Width = 0 // The curve draws a whole frame.
		axis.Tick.Marker = plot.TickerFunc(linearTicks)
	}
	if f.WholeX {
		p.X.Min, p.X.Max, p.X.Tick.Marker = p.X.Min-0.25, p.X.Max+0.25, plot.TickerFunc(wholeTicks)
	}
	setScale(&p.X, f.LogX)
	setScale(&p.Y, panel.LogY)
	return p
}

func setScale(axis *plot.Axis, logarithmic bool) {
	if !logarithmic {
		axis.Min, axis.Max = padded(axis.Min, axis.Max)
		return
	}
	margin := max(1.15, math.Exp(0.03*(math.Log(axis.Max)-math.Log(axis.Min))))
	axis.Min, axis.Max = max(axis.Min/margin, math.SmallestNonzeroFloat64), min(axis.Max*margin, math.MaxFloat64)
	// Over a short range there may be no round power to label.
	if axis.Scale = (plot.LogScale{}); axis.Max > 4*axis.Min {
		axis.Tick.Marker = plot.TickerFunc(logTicks)
	}
}
