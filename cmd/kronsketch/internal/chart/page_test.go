package chart

import (
	"bytes"
	"fmt"
	"image/png"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg/vgimg"

	"github.com/kronsketch/kronsketch/internal/check"
)

func labelled(labels ...string) (f Figure) {
	curve := Curve{{X: 1, Y: 1, Low: 0.5, High: 2}, {X: 2, Y: 3, Low: 2, High: 4}}
	for _, label := range labels {
		f.Panels = append(f.Panels, Panel{Label: label, Curves: []Curve{curve}})
	}
	return f
}

func numbered(count int) Figure {
	labels := make([]string, count)
	for i := range labels {
		labels[i] = fmt.Sprint("o", i)
	}
	return labelled(labels...)
}

func TestAThousandPanelsMakeALegibleSheet(t *testing.T) {
	f := numbered(1005)
	r := newRaster(f.layOut())
	if size := r.Bounds().Size(); size.X > 8192 || size.Y > 8192 || r.dpi < 96 {
		t.Errorf("the image has %v pixels at %d to the inch", size, r.dpi)
	}
	r.At(0, 0)
	if held := len(r.strip.Pix); held > 16<<20 {
		t.Errorf("a strip takes %d bytes", held)
	}
	panels := check.Size(printedPanels+1, 1005)
	if got := bytes.Count(check.Must(numbered(panels).Render("a.svg")), []byte(">o")); got != panels {
		t.Errorf("the SVG has %d labels", got)
	}
}

func TestStripsJoinWithoutSeams(t *testing.T) {
	f := numbered(9)
	f.Caption = []string{"A caption."}
	p := f.layOut()
	r := newRaster(p)
	if r.bounds.Dx()*r.bounds.Dy() <= stripPixels {
		t.Fatal("the figure fits in one strip")
	}
	whole := vgimg.NewWith(vgimg.UseWH(p.width, r.length(r.bounds.Dy())), vgimg.UseDPI(pngDPI))
	p.draw(outliningCanvas{vgimg.PngCanvas{Canvas: whole}, needsFallback}, 0, p.height)
	got, want := check.Must(png.Decode(bytes.NewReader(check.Must(f.Render("a.png"))))), whole.Image()
	for y := range want.Bounds().Dy() {
		for x := range want.Bounds().Dx() {
			a, _, _, _ := got.At(x, y).RGBA()
			b, _, _, _ := want.At(x, y).RGBA()
			if max(a, b)-min(a, b) > 0x2000 {
				t.Fatalf("the red of pixel (%d, %d) is %#x, want %#x", x, y, a, b)
			}
		}
	}
}

func TestBracketsAreDrawn(t *testing.T) {
	// Letters that a font lacks all look alike.
	if bytes.Equal(check.Must(labelled("⟨").Render("a.png")), check.Must(labelled("⟩").Render("a.png"))) {
		t.Error("the two brackets give the same picture")
	}
	for _, name := range []string{"a.png", "a.pdf", "a.svg"} {
		if warnings := labelled("⟨Sᶻᵢ⊗σ₀⟩ ℏ†∇⁺ 〈x〉").Warnings(name); len(warnings) > 0 {
			t.Error(warnings)
		}
	}
}

func TestLostLettersAreReported(t *testing.T) {
	f := labelled("磁 M")
	f.Caption = []string{"한.txt"}
	for _, name := range []string{"a.png", "a.PDF"} {
		if got := f.Warnings(name); len(got) != 1 || !strings.Contains(got[0], `"磁한"`) {
			t.Errorf("%s gave %q", name, got)
		}
	}
	if got := f.Warnings("a.svg"); len(got) > 0 || !bytes.Contains(check.Must(f.Render("a.svg")), []byte("磁 M")) {
		t.Errorf("the SVG lost letters, or warned %q", got)
	}
	if got := labelled(strings.Repeat("W", 100)).Warnings("a.svg"); len(got) != 1 {
		t.Errorf("a label that cannot fit gave %q", got)
	}
}
