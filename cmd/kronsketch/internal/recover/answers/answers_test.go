package answers_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover/answers"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func array(values []float64, shape ...int) string {
	var file bytes.Buffer
	return check.Must(&file, npy.Write(&file, values, shape...)).String()
}

var plain = map[string]string{
	"3\n-0.25\n1.5e-3\n": "",
	"\ufeffMeasured value\r\n3\r\n\"-0.25\"\r\n0.0015\r\n,\r\n": "",
	"3\n-0,25\n1,5E-03\n":                                  "",
	"Messwert\n3\n\"−0,25\"\n\"0,0015\"\n":                 "",
	"Messwert\n3\n-0,25\n0,0015\n":                         "",
	"3,,\n-0.25,,\n0.0015,,\n":                             "",
	"3, -0.25, 0.0015":                                     "",
	"3 -0.25 0.0015":                                       "",
	"0,3\n1,-0.25\n2,0.0015\n":                             "",
	"3\t0,0015\n1\t3\n2\t-0,25\n":                          "",
	"# index value\n0.0 3\n1.0 -0.25\n2.0 0.0015\n":        "",
	",0\n0,3\n1,-0.25\n2,0.0015\n":                         "",
	"sep=;\nAnswer;Query no.\n3;1\n-0,25;2\n0,0015;3\n":    "",
	"Run 7 of May\nquery,signal\n0,3\n1,-0.25\n2,0.0015\n": "title",
	"i,energy,energy error,note\n0,3,0.1,\n1,-0.25,0.1,\"hm, odd\"\n2,0.0015,0.1,ok\n": "energy error",
	",query,answer\n0,2,0.0015\n1,0,3\n2,1,-0.25\n":                                    "",
	",query,answer\n2,2,0.0015\n0,0,3\n1,1,-0.25\n":                                    "",
	",query,answer\n2,0,3\n0,1,-0.25\n1,2,0.0015\n":                                    "ignored the column",
	"# answer query\n0.0015 2\n3 0\n-0.25 1\n":                                         "",
	"2026-12-23\n3\n-0.25\n0.0015\n":                                                   "as a date",
	"3\n\"\"\n-0.25\n0.0015\n":                                                         "line 2 has only empty",
	"# real,imag\n3,0\n-0.25,0\n0.0015,0\n":                                            "",
	"imag,real\n0,3\n0,-0.25\n0,0.0015\n":                                              "",
	array([]float64{3, -0.25, 0.0015}):                                                 "",
	array([]float64{3, -0.25, 0.0015}, 1, 3):                                           "",
}

func TestSavedAnswersReadAsCleanOnes(t *testing.T) {
	for text, warning := range plain {
		got, warnings, err := answers.Read(strings.NewReader(text))
		if said := strings.Join(warnings, ""); err != nil || !slices.Equal(got, []complex128{3, -0.25, 0.0015}) || !strings.Contains(said, warning) || (warning == "" && said != "") {
			t.Errorf("%q gave %v, %q, %v", text, got, warnings, err)
		}
	}
	for _, text := range []string{"1+2j\n-0.5i\n", "Re(g)\tIm(g)\n1\t2\n0\t-0.5\n", "(1+2j)\n(0 - 0.5j)\n", "query,answer\n0,1+2i\n1,-0.5i\n", "1+2i\n-0,5i\n", "Real;Imaginär\n1;2\n0;-0,5\n"} {
		if got, _, err := answers.Read(strings.NewReader(text)); err != nil || !slices.Equal(got, []complex128{1 + 2i, -0.5i}) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}

func TestCountersAreNotAnswers(t *testing.T) {
	for _, text := range []string{"Measurement,Voltage\n1,5.0\n2,6\n3,7\n4,80\n", "run,answer\n3,80\n0,5\n2,7\n1,6\n", "3,80\n0,5\n2,7\n1,6\n"} {
		if got, _, err := answers.Read(strings.NewReader(text)); err != nil || !slices.Equal(got, []complex128{5, 6, 7, 80}) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}

func TestDoubtfulAnswersAreRefused(t *testing.T) {
	for text, phrase := range map[string]string{
		"":                                    "no answers",
		"query\n0\n1\n":                       "which column",
		"answer\n\"59,502\"\n\"47,154\"\n":    "ambiguous",
		"query;answer\n0;59.502\n1;47.154\n":  "ambiguous",
		"real,other\n1.5,2.5\n":               "which column",
		"time,sigma_z\n0.1,2.5\n":             "which column",
		"query,answer,note\n0,1,534\n1,2,1\n": "decimal comma",
		"answer\n":                            "no answers",
		"1.5\nNaN\n":                          "line 2: an entry is \"NaN\"",
		"nan\n1.5\n":                          "line 1",
		"~1.5\n2\n":                           "line 1",
		"1.5\n#WERT!\n2.5\n":                  "line 2: a cell holds",
		"1.5\n--\n2.5\n":                      "line 2",
		"1.5\n01.05.2026\n":                   "is a date",
		"id,query,answer\n1,0,1.5\n0,1,2.5\n": "both",
		"1.5\n#N/A\n":                         "line 2",
		"1.5,0.1\n2.5,0.1\n":                  "no header",
		"1.5\n2.5,0.1\n":                      "line 2",
		"a,b\n1.5,0.1\n2.5,0.1\n":             "which column",
		"query,answer\n0,1.5\n1,\n":           "line 3: a cell is empty",
		"query,answer\n0,1.5\n2,1\n":          "query 1 has no answer",
		"query,answer\n0,1.5\n0,1\n":          "line 2 too",
		"query,answer\n0,1,5\n1,1\n":          "3 cells",
		"answer\n1.5\n2,5,1\n":                "line 3",
		array(make([]float64, 4), 2, 2):       "2×2",
	} {
		if _, _, err := answers.Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q gave %v, not %q", text, err, phrase)
		}
	}
}

func FuzzRead(f *testing.F) {
	for text := range plain {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if values, _, err := answers.Read(strings.NewReader(text)); err == nil && (len(values) == 0 || !num.AllFinite(values)) {
			t.Errorf("%q gave %v", text, values)
		}
	})
}
