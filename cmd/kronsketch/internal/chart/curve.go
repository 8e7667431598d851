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
	ink      = color.Black
	doubtRed = color.RGBA{0xd5, 0x3e, 0x00, 0xff}
	thinLine = draw.LineStyle{Color: ink, Width: 0.5}
)

// Up to this many points are marked one by one.
const markedPoints = 16

// Curve has points that rise in X.
type Curve []Point

// plotter draws a panel's curves.
type plotter struct {
	Figure
	curves []Curve
}

func (p plotter) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax, yMin, yMax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, point := range slices.Concat(p.curves...) {
		xMin, xMax, yMin, yMax = min(xMin, point.X), max(xMax, point.X), min(yMin, point.Low), max(yMax, point.High)
	}
	return xMin, xMax, yMin, yMax
}

// Plot draws every band before any line, so that none hides one.
func (p plotter) Plot(area draw.Canvas, axes *plot.Plot) {
	x, y := axes.Transforms(&area)
	trace := func(c Curve) (middle, low, high []vg.Point) {
		for _, point := range c {
			at := func(value float64) vg.Point { return vg.Point{X: x(point.X), Y: y(value)} }
			middle, low, high = append(middle, at(point.Y)), append(low, at(point.Low)), append(high, at(point.High))
		}
		return middle, low, high
	}
	for i, c := range p.curves {
		if _, low, high := trace(c); len(c) > 1 {
			slices.Reverse(high)
			area.FillPolygon(p.pen(i).band, append(high, low...))
		}
	}
	for i, c := range p.curves {
		middle, low, high := trace(c)
		if len(c) > 1 {
			p.pen(i).stroke(area, middle...)
		}
		for j, point := range c {
			// The error bars of several curves would hide each other.
			if len(c) == 1 || (len(c) <= markedPoints && len(p.curves) == 1) {
				p.pen(i).stroke(area, low[j], high[j])
			}
			if len(c) <= markedPoints {
				p.pen(i).dot(area, middle[j])
			}
			if point.Doubtful {
				area.DrawGlyph(draw.GlyphStyle{Color: doubtRed, Radius: 2.5, Shape: draw.CrossGlyph{}}, middle[j])
			}
		}
	}
	area.StrokeLines(thinLine, []vg.Point{area.Min, {X: area.Min.X, Y: area.Max.Y}, area.Max, {X: area.Max.X, Y: area.Min.Y}, area.Min})
}
