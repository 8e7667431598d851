package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pen is how one curve looks. Pens differ in their marks too, for print in grey.
type pen struct {
	line, band color.Color
	mark       draw.GlyphDrawer
	markRadius vg.Length
}

// lonePen draws the curves of a figure that has no legend.
var lonePen = pen{
	line:       color.RGBA{0x00, 0x4c, 0x8c, 0xff},
	band:       color.RGBA{0xb3, 0xd4, 0xee, 0xff},
	mark:       draw.CircleGlyph{},
	markRadius: 1.5,
}

// loneDataPen draws the measurements of such a figure.
var loneDataPen = pen{line: color.Gray{0x40}, mark: draw.RingGlyph{}, markRadius: 2}

// Most colours are Okabe and Ito's, which colour-blind readers can tell apart.
var colours = []color.NRGBA{
	{0x00, 0x00, 0x00, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0x00, 0x72, 0xb2, 0xff},
	{0xd5, 0x5e, 0x00, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x88, 0x22, 0x55, 0xff},
	{0x99, 0x99, 0x33, 0xff}, {0x77, 0x77, 0x77, 0xff},
}

var marks = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
	draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
}

// pen returns that of the curve with this index.
func (f Figure) pen(curve int) pen {
	const bandOpacity = 0x26
	if len(f.Legend) == 0 {
		return lonePen
	}
	line := colours[curve%len(colours)]
	band := line
	band.A = bandOpacity
	return pen{line: line, band: band, mark: marks[curve%len(marks)], markRadius: 2}
}

func (p pen) stroke(area draw.Canvas, points ...vg.Point) {
	area.StrokeLines(draw.LineStyle{Color: p.line, Width: 0.8}, points)
}

func (p pen) dot(area draw.Canvas, at vg.Point) {
	area.DrawGlyph(draw.GlyphStyle{Color: p.line, Radius: p.markRadius, Shape: p.mark}, at)
}
