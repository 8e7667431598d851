package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	pngDPI      = 300
	mostPixels  = 48e6    // A larger sheet gets a lower resolution, so that viewers still open it.
	stripPixels = 3 << 20 // So many are in memory at a time.
)

// raster is a page as an image. It draws one strip at a time, so it is meant to be read from top to bottom.
type raster struct {
	page   page
	dpi    int
	bounds image.Rectangle
	strip  *image.RGBA // Its bounds are its place in the image.
}

func newRaster(p page) *raster {
	squareInches := float64(p.width/vg.Inch) * float64(p.height/vg.Inch)
	dpi := int(min(pngDPI, math.Sqrt(mostPixels/squareInches)))
	r := &raster{page: p, dpi: dpi, strip: &image.RGBA{}}
	r.bounds = image.Rect(0, 0, r.pixels(p.width), r.pixels(p.height))
	return r
}

func (r *raster) pixels(length vg.Length) int { return int(math.Round(length.Dots(float64(r.dpi)))) }

func (r *raster) length(pixels int) vg.Length { return vg.Length(pixels) * vg.Inch / vg.Length(r.dpi) }

func (r *raster) ColorModel() color.Model { return color.RGBAModel }

func (r *raster) Bounds() image.Rectangle { return r.bounds }

// Opaque spares the encoder a pass over the image.
func (r *raster) Opaque() bool { return true }

func (r *raster) At(x, y int) color.Color {
	if y < r.strip.Rect.Min.Y || y >= r.strip.Rect.Max.Y {
		r.drawStrip(y)
	}
	return r.strip.RGBAAt(x, y)
}

// drawStrip draws the strip that starts at a row of pixels.
func (r *raster) drawStrip(first int) {
	// What crosses a canvas's edge is rounded differently there, so the canvas is larger than the strip.
	const margin = 2
	rows := max(1, min(stripPixels/r.bounds.Dx(), r.bounds.Dy()-first))
	height := r.length(rows + 2*margin)
	bottom := r.length(r.bounds.Dy() - first - rows - margin)
	canvas := vgimg.NewWith(vgimg.UseWH(r.page.width, height), vgimg.UseDPI(r.dpi))
	canvas.Translate(vg.Point{Y: -bottom})
	r.page.draw(outliningCanvas{vgimg.PngCanvas{Canvas: canvas}, needsFallback}, bottom, bottom+height)
	drawn := canvas.Image().(*image.RGBA)
	r.strip = &image.RGBA{
		Pix:    drawn.Pix[margin*drawn.Stride:],
		Stride: drawn.Stride,
		Rect:   image.Rect(0, first, drawn.Rect.Dx(), first+rows),
	}
}
