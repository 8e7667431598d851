package chart

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	imagefont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// standIn is drawn for a letter that no font has.
const standIn = '□'

// Glyphs are loaded at this size, and scaled.
const unitsPerEm = 1024

// fonts returns the main font, and then one for the brackets, symbols and subscripts that it lacks.
var fonts = sync.OnceValue(func() []*sfnt.Font {
	fallback, err := sfnt.Parse(dejavusans.TTF)
	if err != nil {
		panic(err) // The font is part of the program.
	}
	return []*sfnt.Font{font.DefaultCache.Lookup(plot.DefaultFont, labelSize).Face, fallback}
})

// lookalikes maps the angle brackets that East Asian keyboards give to those of mathematics.
var lookalikes = map[rune]rune{'\u3008': '⟨', '\u3009': '⟩', '\u2329': '⟨', '\u232a': '⟩'}

// glyph is a letter's shape in one of the fonts.
type glyph struct {
	font      *sfnt.Font
	index     sfnt.GlyphIndex
	isStandIn bool
}

func glyphOf(letter rune) glyph {
	if lookalike, ok := lookalikes[letter]; ok {
		letter = lookalike
	}
	// Text is set from left to right, which would spell words of these scripts backwards.
	if !unicode.In(letter, unicode.Arabic, unicode.Hebrew, unicode.Nko) {
		for _, f := range fonts() {
			if index, err := f.GlyphIndex(nil, letter); err == nil && index != 0 {
				return glyph{font: f, index: index}
			}
		}
	}
	box := glyphOf(standIn)
	box.isStandIn = true
	return box
}

// needsFallback reports whether the main font cannot draw a letter.
func needsFallback(letter rune) bool {
	g := glyphOf(letter)
	return g.isStandIn || g.font != fonts()[0]
}

// scaled converts a length in a loaded glyph to one in text of the given size.
func scaled(units fixed.Int26_6, size vg.Length) vg.Length {
	return size * vg.Length(units) / vg.Length(fixed.I(unitsPerEm))
}

func (g glyph) advance(size vg.Length) vg.Length {
	units, _ := g.font.GlyphAdvance(nil, g.index, fixed.I(unitsPerEm), imagefont.HintingNone) // The index is valid.
	return scaled(units, size)
}

func (g glyph) outline(size vg.Length, at vg.Point) (outline vg.Path) {
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + scaled(p.X, size), Y: at.Y - scaled(p.Y, size)}
	}
	segments, _ := g.font.LoadGlyph(nil, g.index, fixed.I(unitsPerEm), nil) // The index is valid.
	var start vg.Point
	for _, s := range segments {
		var end vg.Point
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			end = place(s.Args[0])
			outline.Move(end)
		case sfnt.SegmentOpLineTo:
			end = place(s.Args[0])
			outline.Line(end)
		case sfnt.SegmentOpQuadTo:
			// PDF has only cubic curves. Their control points lie ⅔ of the way from each end to the quadratic's.
			pull := place(s.Args[0]).Scale(2.0 / 3)
			end = place(s.Args[1])
			outline.CubeTo(pull.Add(start.Scale(1.0/3)), pull.Add(end.Scale(1.0/3)), end)
		case sfnt.SegmentOpCubeTo:
			end = place(s.Args[2])
			outline.CubeTo(place(s.Args[0]), place(s.Args[1]), end)
		}
		start = end
	}
	return outline
}

// outliningCanvas draws a text as shapes if it has a letter that the canvas beneath cannot draw.
type outliningCanvas struct {
	vg.CanvasWriterTo
	lacks func(letter rune) bool
}

// FillString takes each shape from the first font that has it.
func (c outliningCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, c.lacks) {
		c.CanvasWriterTo.FillString(face, at, text)
		return
	}
	size := face.Font.Size
	for _, letter := range text {
		g := glyphOf(letter)
		if outline := g.outline(size, at); len(outline) > 0 {
			c.Fill(outline)
		}
		at.X += g.advance(size)
	}
}
