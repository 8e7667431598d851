package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Map colours a rectangle by a value. It has a bar that explains the colours.
type Map struct {
	Left, Right, Bottom, Top float64
	At                       func(x, y float64) float64
	// The colours run from Low to High. If Low is negative, they run from blue to red, and are pale in the middle.
	Low, High float64
}

const (
	mapPixels = 360
	// The bar and its labels take this much of a panel's width.
	barRoom = 40
)

// DataRange tells gonum what the axes must span.
func (m *Map) DataRange() (xMin, xMax, yMin, yMax float64) { return m.Left, m.Right, m.Bottom, m.Top }

// Plot draws the map, and the bar to its right.
func (m *Map) Plot(area draw.Canvas, _ *plot.Plot) {
	const gap, barWidth = 5, 6
	area.DrawImage(area.Rectangle, m.paint(mapPixels, func(right, up float64) float64 {
		return m.At(m.Left+right*(m.Right-m.Left), m.Bottom+up*(m.Top-m.Bottom))
	}))
	drawFrame(area)

	bar := area
	bar.Min.X = area.Max.X + gap
	bar.Max.X = bar.Min.X + barWidth
	const barPixels = 32
	bar.DrawImage(bar.Rectangle, m.paint(barPixels, func(_, up float64) float64 { return m.Low + up*(m.High-m.Low) }))
	drawFrame(bar)
	label := style(smallSize)
	label.YAlign = text.YCenter
	for _, tick := range slices.DeleteFunc(linearTicks(m.Low, m.High), plot.Tick.IsMinor) {
		at := vg.Point{X: bar.Max.X + 2, Y: bar.Y((tick.Value - m.Low) / (m.High - m.Low))}
		bar.StrokeLines(thinLine, []vg.Point{{X: bar.Max.X, Y: at.Y}, at})
		bar.FillText(label, at.Add(vg.Point{X: 1}), tick.Label)
	}
}

// paint colours an image by a function of the shares of its width and its height.
func (m *Map) paint(columns int, value func(right, up float64) float64) image.Image {
	const shades = 255
	scale := moreland.ExtendedBlackBody()
	if m.Low < 0 {
		scale = moreland.SmoothBlueRed()
	}
	scale.SetMin(0)
	scale.SetMax(shades)
	palette := make([]color.Color, shades+1)
	for shade := range palette {
		palette[shade], _ = scale.At(float64(shade)) // It is within the scale.
	}
	picture := image.NewRGBA(image.Rect(0, 0, columns, mapPixels))
	for row := range mapPixels {
		for column := range columns {
			right, up := (float64(column)+0.5)/float64(columns), 1-(float64(row)+0.5)/mapPixels
			share := (value(right, up) - m.Low) / (m.High - m.Low)
			picture.Set(column, row, palette[int(math.Round(shades*max(0, min(1, share))))])
		}
	}
	return picture
}

// fit returns the part of a panel's area that leaves room for the bar, and gives both axes the same scale.
func (m *Map) fit(area draw.Canvas, axes *plot.Plot) draw.Canvas {
	area = draw.Crop(area, 0, -barRoom, 0, 0)
	size := axes.DataCanvas(area).Size()
	aspect := vg.Length((m.Right - m.Left) / (m.Top - m.Bottom))
	spareWidth, spareHeight := max(0, size.X-size.Y*aspect), max(0, size.Y-size.X/aspect)
	return draw.Crop(area, spareWidth/2, -spareWidth/2, spareHeight/2, -spareHeight/2)
}
