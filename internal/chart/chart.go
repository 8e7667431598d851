// Package chart draws panels of curves with error bands, as PNG, SVG or PDF.
package chart

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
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

// The figure is as wide as two columns of a journal, and its text is at print size.
const (
	width       = 7 * vg.Inch
	rowHeight   = 1.9 * vg.Inch
	captionLine = 10 * vg.Length(1)
	labelSize   = 9
	smallSize   = 7.5
	pngDPI      = 300
)

type canvas interface {
	vg.CanvasSizer
	io.WriterTo
}

func newCanvas(name string, height vg.Length) (canvas, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}, nil
	case ".svg":
		return vgsvg.New(width, height), nil
	case ".pdf":
		return pdfCanvas{vgpdf.New(width, height)}, nil
	}
	return nil, fmt.Errorf("cannot tell the format of %q; end the name in .png, .svg or .pdf", name)
}

// CheckName returns an error unless a file name says which format to draw.
func CheckName(name string) error {
	_, err := newCanvas(name, 1)
	return err
}

func style(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.From(plot.DefaultFont, size), Handler: plot.DefaultTextHandler}
}

// printable replaces what XML cannot hold, which a file's or an observable's name may have.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// fitted leaves out the middle of a caption's line that is wider than the figure.
func fitted(line string) string {
	letters := []rune(line)
	for kept := min(len(letters)/2, 200); style(smallSize).Width(line) > width-12; kept-- {
		line = string(letters[:kept]) + "…" + string(letters[len(letters)-kept:])
	}
	return line
}

// Render draws the figure in the format that the file name asks for.
func (f Figure) Render(name string) ([]byte, error) {
	const mostColumns = 3
	columns := min(mostColumns, len(f.Panels))
	if len(f.Panels) == 4 {
		columns = 2
	}
	rows := (len(f.Panels) + columns - 1) / columns
	legendRows, _ := f.legendShape()
	captionHeight := captionLine*vg.Length(len(f.Caption)) + 6
	footHeight := captionHeight + captionLine*vg.Length(legendRows+min(1, legendRows))
	height := vg.Length(rows) * rowHeight
	if len(f.Panels) == 1 {
		height *= 1.7
	} else if legendRows > 0 {
		height *= 1.35
	}
	target, err := newCanvas(name, height+footHeight)
	if err != nil {
		return nil, err
	}
	grid := make([][]*plot.Plot, rows)
	for row := range grid {
		grid[row] = make([]*plot.Plot, columns)
	}
	for i, panel := range f.Panels {
		grid[i/columns][i%columns] = f.newPlot(panel, i)
	}
	page := draw.New(target)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 12, PadY: 4, PadTop: 4, PadLeft: 4, PadRight: 8, PadBottom: footHeight}
	areas := plot.Align(grid, tiles, page)
	for i, panel := range f.Panels {
		p, area := grid[i/columns][i%columns], areas[i/columns][i%columns]
		p.Draw(area)
		turned, frame := style(labelSize), p.DataCanvas(area)
		turned.Rotation, turned.XAlign, turned.YAlign = math.Pi/2, text.XCenter, text.YTop
		area.FillText(turned, vg.Point{X: area.Min.X, Y: frame.Center().Y}, printable(panel.Label))
	}
	f.drawLegend(page, footHeight-6)
	for i, line := range f.Caption {
		page.FillText(style(smallSize), vg.Point{X: 6, Y: captionHeight - 2 - captionLine*vg.Length(i+1)}, fitted(printable(line)))
	}
	var file bytes.Buffer
	_, err = target.WriteTo(&file)
	return file.Bytes(), err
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
