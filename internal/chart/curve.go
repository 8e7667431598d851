package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink       = color.Black
	lineBlue  = color.RGBA{0x00, 0x4c, 0x8c, 0xff}
	bandBlue  = color.RGBA{0xb3, 0xd4, 0xee, 0xff}
	doubtRed  = color.RGBA{0xd5, 0x3e, 0x00, 0xff}
	thinLine  = draw.LineStyle{Color: ink, Width: 0.5}
	curveLine = draw.LineStyle{Color: lineBlue, Width: 0.8}
)

// Up to this many points are marked one by one, each with its error bar.
const markedPoints = 16

type curve []Point

func (c curve) DataRange() (xMin, xMax, yMin, yMax float64) {
	yMin, yMax = math.Inf(1), math.Inf(-1)
	for _, p := range c {
		yMin, yMax = min(yMin, p.Low), max(yMax, p.High)
	}
	return c[0].X, c[len(c)-1].X, yMin, yMax
}

func (c curve) Plot(area draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&area)
	var middle, low, high []vg.Point
	for _, point := range c {
		at := func(value float64) vg.Point { return vg.Point{X: x(point.X), Y: y(value)} }
		middle, low, high = append(middle, at(point.Y)), append(low, at(point.Low)), append(high, at(point.High))
	}
	if len(c) > 1 {
		outline := slices.Clone(high)
		slices.Reverse(outline)
		area.FillPolygon(bandBlue, append(outline, low...))
		area.StrokeLines(curveLine, middle)
	}
	for i, point := range c {
		if len(c) <= markedPoints {
			area.StrokeLines(curveLine, []vg.Point{low[i], high[i]})
			area.DrawGlyph(draw.GlyphStyle{Color: lineBlue, Radius: 1.5, Shape: draw.CircleGlyph{}}, middle[i])
		}
		if point.Doubtful {
			area.DrawGlyph(draw.GlyphStyle{Color: doubtRed, Radius: 2.5, Shape: draw.CrossGlyph{}}, middle[i])
		}
	}
	area.StrokeLines(thinLine, []vg.Point{area.Min, {X: area.Min.X, Y: area.Max.Y}, area.Max, {X: area.Max.X, Y: area.Min.Y}, area.Min})
}
