package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// pen is how one curve looks. Pens differ in their marks too, for print in grey.
type pen struct {
	line, band color.Color
	mark       draw.GlyphDrawer
}

var lonePen = pen{color.RGBA{0x00, 0x4c, 0x8c, 0xff}, color.RGBA{0xb3, 0xd4, 0xee, 0xff}, draw.CircleGlyph{}}

// pen returns that of a curve. Most colours are Okabe and Ito's, which colour-blind readers can tell apart.
func (f Figure) pen(curve int) pen {
	if len(f.Legend) == 0 {
		return lonePen
	}
	colours := []color.NRGBA{
		{0x00, 0x00, 0x00, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff},
		{0xcc, 0x79, 0xa7, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x88, 0x22, 0x55, 0xff}, {0x99, 0x99, 0x33, 0xff}, {0x77, 0x77, 0x77, 0xff},
	}
	marks := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{}}
	line := colours[curve%len(colours)]
	band := line
	band.A = 0x26
	return pen{line, band, marks[curve%len(marks)]}
}

func (p pen) stroke(area draw.Canvas, points ...vg.Point) {
	area.StrokeLines(draw.LineStyle{Color: p.line, Width: 0.8}, points)
}

func (p pen) dot(area draw.Canvas, at vg.Point) {
	radius := vg.Length(2)
	if p == lonePen {
		radius = 1.5
	}
	area.DrawGlyph(draw.GlyphStyle{Color: p.line, Radius: radius, Shape: p.mark}, at)
}

// legendShape spreads the entries evenly over as few rows as hold them.
func (f Figure) legendShape() (rows, columns int) {
	const mostColumns = 5
	rows = num.CeilDiv(len(f.Legend), mostColumns)
	return rows, num.CeilDiv(len(f.Legend), max(1, rows))
}

func (f Figure) drawLegend(page draw.Canvas, top vg.Length) {
	const indent, sample = 36, 18
	_, columns := f.legendShape()
	for i, name := range f.Legend {
		at := vg.Point{X: indent + (width-indent)*vg.Length(i%columns)/vg.Length(columns), Y: top - captionLine*vg.Length(i/columns+1)}
		middle := at.Y + smallSize/2
		f.pen(i).stroke(page, vg.Point{X: at.X, Y: middle}, vg.Point{X: at.X + sample, Y: middle})
		f.pen(i).dot(page, vg.Point{X: at.X + sample/2, Y: middle})
		page.FillText(style(smallSize+0.5), vg.Point{X: at.X + sample + 4, Y: at.Y}, name)
	}
}
