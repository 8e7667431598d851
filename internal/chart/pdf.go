package chart

import (
	"image/color"
	"strings"
	"unicode/utf8"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text outside ASCII as outlines. gonum's PDF canvas writes its
// UTF-8 bytes in a one-byte encoding, which garbles every minus sign.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor undoes the premultiplied alpha, which gonum's PDF canvas would apply twice.
func (c pdfCanvas) SetColor(shade color.Color) {
	if shade != nil {
		shade = color.RGBA(color.NRGBAModel.Convert(shade).(color.NRGBA))
	}
	c.Canvas.SetColor(shade)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	const unitsPerEm = 1024
	place := func(p fixed.Point26_6) vg.Point {
		unit := face.Font.Size / (64 * unitsPerEm)
		return vg.Point{X: at.X + unit*vg.Length(p.X), Y: at.Y - unit*vg.Length(p.Y)}
	}
	for _, letter := range text {
		// A letter that the font lacks gets its empty box, or nothing.
		glyph, _ := face.Face.GlyphIndex(nil, letter)
		segments, _ := face.Face.LoadGlyph(nil, glyph, fixed.I(unitsPerEm), nil)
		var outline vg.Path
		var pen vg.Point
		for _, s := range segments {
			end := place(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				outline.Move(end)
			case sfnt.SegmentOpLineTo:
				outline.Line(end)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves.
				pull := end.Scale(2.0 / 3)
				end = place(s.Args[1])
				outline.CubeTo(pull.Add(pen.Scale(1.0/3)), pull.Add(end.Scale(1.0/3)), end)
			case sfnt.SegmentOpCubeTo:
				end = place(s.Args[2])
				outline.CubeTo(place(s.Args[0]), place(s.Args[1]), end)
			}
			pen = end
		}
		if len(outline) > 0 {
			c.Fill(outline)
		}
		at.X += face.Width(string(letter))
	}
}
