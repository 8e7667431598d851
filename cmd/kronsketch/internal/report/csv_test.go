package report_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestTextChangesOnlyFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"a;@SUM(1+1);b": "a;'@SUM(1+1);b", "=1": "'=1", "a; -x": "a;' -x", "a\t+1": "a\t'+1", "a\r\n=1": "a\r\n'=1",
		`a;"=1"`: `a;'"=1"`, "a;＝1": "a;'＝1", "=;=": "'=;'=",
	} {
		if got := report.Text(text); got != want || report.Text(got) != got {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{"log_z", "magnetization-x", "a;b", "C(1,-1)", "offset -2", "nystrom++", "⟨Z⟩", ""} {
		if got := report.Text(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestNumbersStayNumbers(t *testing.T) {
	var file strings.Builder
	check.OK(t, report.CSV(&file, []string{"-1", "b"}, [][]string{{"-1.5e-07", "-1+A1"}}))
	if want := "'-1,b\n-1.5e-07,'-1+A1\n"; file.String() != want {
		t.Errorf("got %q, want %q", file.String(), want)
	}
}

func TestNoSplitMakesAFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("a;;\t\r\n \"=+-@"))).Draw(t, "text")
		var file strings.Builder
		if err := report.CSV(&file, []string{text, text}, [][]string{{text, text}}); err != nil {
			t.Fatal(err)
		}
		isSeparator := func(r rune) bool { return strings.ContainsRune(",;\t\r\n", r) }
		for _, cell := range strings.FieldsFunc(file.String(), isSeparator) {
			if strings.IndexAny(strings.TrimLeft(cell, ` "`), "=+-@") == 0 {
				t.Fatalf("%q has the cell %q", file.String(), cell)
			}
		}
	})
}
