package main

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

var quantities = []struct{ column, label string }{
	{"heat_capacity", "Heat capacity per site"},
	{"susceptibility", "Susceptibility per site"},
}

var colours = []color.NRGBA{{0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x72, 0xb2, 0xff}, {0x00, 0x00, 0x00, 0xff}}

// curve returns a quantity per site, moved by so many of its errors.
func (c cluster) curve(column string, errors float64) (points plotter.XYs) {
	for i, temperature := range c.columns["temperature"] {
		value := c.columns[column][i] + errors*c.columns[column+"_error"][i]
		points = append(points, plotter.XY{X: temperature, Y: value / float64(c.sites)})
	}
	return points
}

// addTo draws a quantity with a band of two standard errors.
func (c cluster) addTo(panel *plot.Plot, column string, colour color.NRGBA) error {
	const bandOpacity = 0x40
	upper := c.curve(column, 2)
	slices.Reverse(upper)
	band, err := plotter.NewPolygon(append(c.curve(column, -2), upper...))
	if err != nil {
		return err
	}
	line, err := plotter.NewLine(c.curve(column, 0))
	if err != nil {
		return err
	}
	line.Color = colour
	colour.A = bandOpacity
	band.Color, band.Width = colour, 0
	panel.Add(band, line)
	panel.Legend.Add(fmt.Sprint(c.sites, " sites"), line)
	return nil
}

func drawClusters(path string, clusters []cluster) error {
	canvas := vgimg.NewWith(vgimg.UseWH(9*vg.Inch, 3.5*vg.Inch), vgimg.UseDPI(150))
	tiles := draw.Tiles{Rows: 1, Cols: len(quantities), PadX: 18, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}
	for i, q := range quantities {
		panel := plot.New()
		panel.X.Label.Text, panel.Y.Label.Text = "Temperature T", q.label
		panel.X.Scale, panel.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		panel.Legend.Top = true
		for j, c := range clusters {
			if err := c.addTo(panel, q.column, colours[j%len(colours)]); err != nil {
				return err
			}
		}
		panel.Y.Min = 0
		panel.Draw(tiles.At(draw.New(canvas), i, 0))
	}
	var picture bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&picture); err != nil {
		return err
	}
	return os.WriteFile(path, picture.Bytes(), 0o666)
}
