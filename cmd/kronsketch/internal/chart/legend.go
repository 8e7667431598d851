package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// legendShape spreads the entries evenly over as few rows as hold them.
func (f Figure) legendShape() (rows, columns int) {
	const mostColumns = 5
	rows = num.CeilDiv(len(f.Legend), mostColumns)
	return rows, num.CeilDiv(len(f.Legend), max(1, rows))
}

// drawLegend puts a sample of each curve's line before its name.
func (f Figure) drawLegend(page draw.Canvas, top vg.Length) {
	const indent, sampleLength, gap = 36, 18, 4
	_, columns := f.legendShape()
	for i, name := range f.Legend {
		row, column := i/columns, i%columns
		left := indent + (width-indent)*vg.Length(column)/vg.Length(columns)
		baseline := top - captionLine*vg.Length(row+1)
		middle := baseline + smallSize/2
		f.pen(i).stroke(page, vg.Point{X: left, Y: middle}, vg.Point{X: left + sampleLength, Y: middle})
		f.pen(i).dot(page, vg.Point{X: left + sampleLength/2, Y: middle})
		page.FillText(style(legendSize), vg.Point{X: left + sampleLength + gap, Y: baseline}, name)
	}
}
