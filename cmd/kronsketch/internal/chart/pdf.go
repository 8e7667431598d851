package chart

import (
	"image/color"
	"unicode/utf8"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// newPDF draws text outside ASCII as outlines. gonum's PDF canvas writes its
// UTF-8 bytes in a one-byte encoding, which garbles every minus sign.
func newPDF(width, height vg.Length) vg.CanvasWriterTo {
	return outliningCanvas{pdfCanvas{vgpdf.New(width, height)}, func(r rune) bool { return r >= utf8.RuneSelf }}
}

type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor undoes the premultiplied alpha, which gonum's PDF canvas would apply twice.
func (c pdfCanvas) SetColor(shade color.Color) {
	if shade != nil {
		shade = color.RGBA(color.NRGBAModel.Convert(shade).(color.NRGBA))
	}
	c.Canvas.SetColor(shade)
}
