package chart

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"strings"
	"testing"
)

func TestDegenerateCurvesStayFinite(t *testing.T) {
	for _, points := range [][]Point{
		{{X: 1}},
		{{X: 1, Y: 5, Low: 5, High: 5}, {X: 1, Y: 5, Low: 5, High: 5}},
		{{X: 1e-60, Y: 1e120, Low: -1e121, High: 1e121}, {X: 1e60, Y: 1e-310, Doubtful: true}},
		{{X: 1, High: 1e-320}, {X: 1 + 1e-15}},
	} {
		for _, logX := range []bool{false, true} {
			file, err := Figure{LogX: logX, Panels: []Panel{{Label: "y", Curves: []Curve{points}}}}.Render("a.svg")
			if err != nil || bytes.Contains(file, []byte("NaN")) || bytes.Contains(file, []byte("Inf")) {
				t.Errorf("%v gave %v and %s", points, err, file)
			}
		}
	}
}

func TestAnyCaptionFitsAndIsXML(t *testing.T) {
	caption := "x\xe9\x01" + strings.Repeat("w", 500) + "<end>"
	file, err := Figure{Caption: []string{caption}, Panels: []Panel{{Label: "\x02", Curves: []Curve{{{X: 1}}}}}}.Render("a.svg")
	if err = cmp.Or(err, xml.Unmarshal(file, new(struct{}))); err != nil || !bytes.Contains(file, []byte("w…w")) || !bytes.Contains(file, []byte("&lt;end&gt;")) {
		t.Errorf("%v in %s", err, file)
	}
}
