package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink       = color.Black
	thinLine  = draw.LineStyle{Color: ink, Width: 0.5}
	doubtMark = draw.GlyphStyle{Color: color.RGBA{0xd5, 0x3e, 0x00, 0xff}, Radius: 2.5, Shape: draw.CrossGlyph{}}
)

// Up to this many points are marked one by one.
const markedPoints = 16

// Curve has points that rise in X.
type Curve []Point

// CrowdsLeft reports whether a curve spans a decade, and a linear axis would crowd half its points at the left.
func (c Curve) CrowdsLeft() bool {
	const leftShare = 0.3
	last := len(c) - 1
	low, median, high := c[0].X, c[last/2].X, c[last].X
	return low > 0 && high >= 10*low && median-low < leftShare*(high-low)
}

// Sorted puts the points in order.
func (c Curve) Sorted() Curve {
	return slices.SortedStableFunc(slices.Values(c), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
}

// plotter draws a panel's curves.
type plotter struct {
	Panel
	figure Figure
}

// DataRange tells gonum what the axes must span.
func (p plotter) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax = math.Inf(1), math.Inf(-1)
	yMin, yMax = math.Inf(1), math.Inf(-1)
	for _, point := range slices.Concat(slices.Concat(p.Curves, p.Data)...) {
		xMin = min(xMin, point.X)
		xMax = max(xMax, point.X)
		yMin = min(yMin, point.Low)
		yMax = max(yMax, point.High)
	}
	if p.MarksZero {
		yMin, yMax = min(0, yMin), max(0, yMax)
	}
	return xMin, xMax, yMin, yMax
}

// Plot draws every band before any line, so that none hides one.
func (p plotter) Plot(area draw.Canvas, axes *plot.Plot) {
	for i, curve := range p.Curves {
		if len(curve) > 1 {
			_, low, high := curve.place(area, axes)
			slices.Reverse(high)
			area.FillPolygon(p.figure.pen(i).band, append(high, low...))
		}
	}
	if p.MarksZero {
		_, y := axes.Transforms(&area)
		area.StrokeLine2(thinLine, area.Min.X, y(0), area.Max.X, y(0))
	}
	for i := range p.Data {
		p.drawData(area, axes, i)
	}
	for i := range p.Curves {
		p.drawLine(area, axes, i)
	}
	drawFrame(area)
}

func drawFrame(area draw.Canvas) {
	topLeft := vg.Point{X: area.Min.X, Y: area.Max.Y}
	bottomRight := vg.Point{X: area.Max.X, Y: area.Min.Y}
	area.StrokeLines(thinLine, []vg.Point{area.Min, topLeft, area.Max, bottomRight, area.Min})
}

// place returns where on the canvas the curve and the edges of its band lie.
func (c Curve) place(area draw.Canvas, axes *plot.Plot) (middle, low, high []vg.Point) {
	x, y := axes.Transforms(&area)
	for _, point := range c {
		middle = append(middle, vg.Point{X: x(point.X), Y: y(point.Y)})
		low = append(low, vg.Point{X: x(point.X), Y: y(point.Low)})
		high = append(high, vg.Point{X: x(point.X), Y: y(point.High)})
	}
	return middle, low, high
}

func (p plotter) drawLine(area draw.Canvas, axes *plot.Plot, index int) {
	curve := p.Curves[index]
	pen := p.figure.pen(index)
	middle, low, high := curve.place(area, axes)
	if len(curve) > 1 {
		pen.stroke(area, middle...)
	}
	hasMarks := len(curve) <= markedPoints && p.Data == nil
	// The error bars of several curves would hide each other, but a lone point has no band.
	hasErrorBars := len(curve) == 1 || (hasMarks && len(p.Curves) == 1)
	for i, point := range curve {
		if hasErrorBars {
			pen.stroke(area, low[i], high[i])
		}
		if hasMarks {
			pen.dot(area, middle[i])
		}
		if point.Doubtful {
			area.DrawGlyph(doubtMark, middle[i])
		}
	}
}

func (p plotter) drawData(area draw.Canvas, axes *plot.Plot, index int) {
	pen := p.figure.pen(index)
	if len(p.figure.Legend) == 0 {
		pen = loneDataPen
	}
	middle, low, high := p.Data[index].place(area, axes)
	for i := range middle {
		pen.stroke(area, low[i], high[i])
		pen.dot(area, middle[i])
	}
}
