package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

const (
	// Up to printedPanels go in printedColumns. More make a sheet that is about square, with panels of the same size.
	printedColumns = 3
	printedPanels  = 24

	// Labels leave this much of a row free, so that those of two rows stay apart.
	labelMargin = 16

	// The caption and the legend keep this far from what is around them.
	footMargin = 6
)

// page is a figure whose parts have their places.
type page struct {
	Figure
	width, height vg.Length
	captionHeight vg.Length
	footHeight    vg.Length // The foot holds the legend, and below it the caption.
	plots         []*plot.Plot
	areas         []draw.Canvas // Each panel has one.
}

func (f Figure) columns() int {
	count := len(f.Panels)
	switch {
	case f.Columns > 0:
		return f.Columns
	case count == 4:
		return 2
	case count <= printedPanels:
		return min(printedColumns, count)
	}
	// The sheet is square if columns·panelWidth = (count/columns)·rowHeight.
	const panelWidth = width / printedColumns
	return int(math.Ceil(math.Sqrt(float64(count) * float64(rowHeight/panelWidth))))
}

func (f Figure) rowHeight() vg.Length {
	switch {
	case len(f.Panels) == 1:
		return 1.7 * rowHeight
	case len(f.Panels) == 2 && f.Panels[0].Map != nil:
		return 1.5 * rowHeight
	case len(f.Legend) > 0, f.Columns > 0, len(f.Panels) == 4 && f.Panels[0].Map != nil:
		return 1.35 * rowHeight
	}
	return rowHeight
}

// labelRoom returns the length that a panel's turned label may have.
func (f Figure) labelRoom() vg.Length { return f.rowHeight() - labelMargin }

func (f Figure) layOut() page {
	columns := f.columns()
	rows := num.CeilDiv(len(f.Panels), columns)
	p := page{Figure: f, width: width * vg.Length(max(columns, printedColumns)) / printedColumns}
	p.captionHeight = captionLine*vg.Length(len(f.Caption)) + footMargin
	p.footHeight = p.captionHeight
	if legendRows, _ := f.legendShape(); legendRows > 0 {
		p.footHeight += captionLine * vg.Length(legendRows+1) // This includes a blank line.
	}
	p.height = vg.Length(rows)*f.rowHeight() + p.footHeight

	p.plots = make([]*plot.Plot, rows*columns)
	for i, panel := range f.Panels {
		p.plots[i] = f.newPlot(panel, i)
	}
	grid := slices.Collect(slices.Chunk(p.plots, columns))
	tiles := draw.Tiles{
		Rows: rows, Cols: columns, PadX: 12, PadY: 4, PadTop: 4, PadLeft: 4, PadRight: 8, PadBottom: p.footHeight,
	}
	areas := plot.Align(grid, tiles, draw.NewCanvas(nil, p.width, p.height)) // It measures, and draws nothing.
	p.areas = slices.Concat(areas...)[:len(f.Panels)]
	return p
}

// draw draws at least those parts of the page that reach between two heights.
func (p page) draw(canvas vg.Canvas, bottom, top vg.Length) {
	const overhang = 20 // Text may reach a little beyond its panel.
	for i, area := range p.areas {
		if area.Min.Y-overhang <= top && area.Max.Y+overhang >= bottom {
			p.drawPanel(draw.Canvas{Canvas: canvas, Rectangle: area.Rectangle}, i)
		}
	}
	whole := draw.NewCanvas(canvas, p.width, p.height)
	p.drawLegend(whole, p.footHeight-footMargin)
	for i, line := range p.Caption {
		at := vg.Point{X: footMargin, Y: p.captionHeight - 2 - captionLine*vg.Length(i+1)}
		whole.FillText(style(smallSize), at, fitted(printable(line), smallSize, p.width-2*footMargin))
	}
}

func (p page) drawPanel(area draw.Canvas, index int) {
	if m := p.Panels[index].Map; m != nil {
		area = m.fit(area, p.plots[index])
	}
	p.plots[index].Draw(area)
	label, size := fittedLabel(p.Panels[index].Label, p.labelRoom())
	turned := style(size)
	turned.Rotation = math.Pi / 2
	turned.YAlign = text.YTop
	// gonum would centre the label by the widths of one font alone.
	frame := p.plots[index].DataCanvas(area)
	length := textWidth(label, size)
	start := min(frame.Center().Y-length/2, area.Max.Y-length)
	area.FillText(turned, vg.Point{X: area.Min.X, Y: start}, label)
}
