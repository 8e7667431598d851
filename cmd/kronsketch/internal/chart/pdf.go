package chart

import (
	"image/color"
	"strings"
	"unicode/utf8"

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
	fillOutlines(c, face.Font.Size, at, text)
}
