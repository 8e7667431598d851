package hamiltonian_test

import (
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

// sample is lopsided, so that reversing its qubits changes it.
var sample = check.Must(hamiltonian.New(3,
	hamiltonian.Term{Coefficient: -1.5},
	hamiltonian.Term{Coefficient: 0.5, Paulis: "XZ", Qubits: []int{0, 1}},
	hamiltonian.Term{Coefficient: -0.25, Paulis: "Y", Qubits: []int{2}},
))

// formats write the sample, with no warning unless the name says Cirq.
var formats = map[string]string{
	"plain":              "-1.5\n0.5 X0 Z1  # comment\n-0.25 Y2",
	"one line":           "H = -1.5 + 0.5*X0*Z1 - Y2/4",
	"loose":              "-3/2 I\n0.5 * z1x0 X2 X2\n-(1/4) Y_2\n",
	"tabs":               "-1.5\n0.5\tX0\tZ1\n-0.25\tY2",
	"OpenFermion":        "QubitOperator:\n-1.5 [] +\n(0.5+0j) [Z1 X0] +\n(-2.5e-01-0j) [Y2] +\n0j [Z1]",
	"OpenFermion terms":  "{(): -1.5, ((0, 'X'), (1, 'Z')): (0.5+0j), ((2, 'Y'),): -0.25}",
	"Qiskit repr":        "SparsePauliOp(['III', 'IZX', 'YII'],\n    coeffs=[-1.5  +0.j, 5.e-01 +0.j,\n -0.25-0.j])",
	"Qiskit list":        "[('III', (-1.5+0j)), ('IZX', np.complex128(0.5+0j)), ('YII', np.float64(-0.25))]",
	"Qiskit sparse list": "[('', [], -1.5), ('ZX', [1, 0], np.complex128(0.5+0j)), ('Y', [2], -0.25)]",
	"Qiskit source":      "op = SparsePauliOp.from_sparse_list([('', [], -1.5), ('XZ', [0, 1], 0.5), ('Y', [2], -0.25)], num_qubits=3)",
	"PauliSumOp":         "PauliSumOp(SparsePauliOp(['III', 'IZX', 'YII'],\n coeffs=[-3.+0.j, 1.+0.j, -0.5+0.j]), coeff=0.5)",
	"opflow":             "-1.5 * III\n+ 0.5 * IZX\n- 0.25 * YII",
	"scaled opflow":      "0.5 * (\n  -3.0 * III\n  + 1.0 * IZX\n  - 0.5 * YII\n)",
	"labels first":       "III -1.5\nIZX 0.5\nYII -0.25",
	"CSV":                "III,-1.5\nIZX,0.5\nYII,-0.25",
	"CSV, swapped":       "coefficient,label\n-1.5,III\n(0.5+0j),IZX\n-0.25,YII",
	"CSV, two parts":     "label,real,imag\nIII,-1.5,0\nIZX,0.5,0.0\nYII,-0.25,",
	"CSV, numbered":      "term,value\nI,-1.5\nX0 Z1,0.5\nY2,-0.25",
	"CSV of pandas":      ",pauli,coeff\n0,III,-1.5\n1,IZX,0.5\n2,YII,-0.25",
	"CSV, quoted":        "\"III\",\"-1,5\"\n\"IZX\",\"0,5\"\n\"YII\",\"-0,25\"",
	"semicolons":         "sep=;\nLabel;Coefficient;\nIII;-1,500;\n;;\nIZX;0,5;\nYII;-2,5E-01;",
	"decimal commas":     "-1,5\n0,5 X0 Z1\n-0,25 Y2",
	"one column":         "\"-1.5\",,\n\"0.5 X0 Z1\",,\n-0.25 Y2,,",
	"PennyLane, old":     "  (-1.5) [I0]\n+ (0.5) [X0 Z1]\n+ (-0.25) [Y2]",
	"PennyLane":          "-1.5 * I([0, 1]) + 0.5 * (X(0) @ Z(1))+ -0.25 * Y(2)",
	"PennyLane, wrapped": "(\n    -1.5 * I()\n  + (0.5+0j) * (X(0) @ Z(1))\n  + -0.25 * qml.PauliY(wires=[2])\n)",
	"Cirq":               "-1.500*I+0.500*X(q(0))*Z(q(1))-0.250*Y(q(2))",
	"JSON map":           "{\"III\": -1.5,\n \"IZX\": 0.5, \"YII\": -0.25}",
	"JSON of Aqua": `{"x": {"n": null}, "input": {"aux_ops": [{"paulis": [{"label": "ZZZ", "coeff": {"real": 1}}]}], "qubit_op": {"paulis": [
		{"label": "III", "coeff": {"real": -1.5}}, {"coeff": {"imag": 0.0, "real": 0.5}, "label": "IZX"}, {"label": "YII", "coeff": -0.25}]}}}`,
	"JSON of HamLib": `[[{}, -1.5], [{"0": "X", "1": "Z"}, 0.5], [{"2": "Y"}, -0.25]]`,
	"JSON of Symmer": `{"hamiltonian": {"III": [-1.5, 0], "XZI": [0.5, 0], "IIY": [-0.25, 0.0]}, "data": {"spin": {"ZII": [1, 0]}}}`,
	"JSON Lines":     "{\"label\": \"III\", \"coeff\": -1.5}\n{\"label\": \"IZX\", \"coeff\": 0.5}\n{\"label\": \"YII\", \"coeff\": \"-0.25\"}",
}

func read(text string) (hamiltonian.Sum, []string, error) {
	return hamiltonian.Read(strings.NewReader(text), hamiltonian.ReadOptions{})
}

func assertSame(t *testing.T, what string, got, want hamiltonian.Sum) {
	t.Helper()
	if got.Qubits() != want.Qubits() || (got.Len()+want.Len() > 0 && !reflect.DeepEqual(got.Terms(), want.Terms())) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

// warnedOf reports whether the warnings hold the phrase, or for "" that there are none.
func warnedOf(warnings []string, phrase string) bool {
	return (len(warnings) == 0) == (phrase == "") && strings.Contains(strings.Join(warnings, "\n"), phrase)
}

func TestEveryFormatAsPeopleSaveIt(t *testing.T) {
	encode := func(e encoding.Encoding) func(string) string {
		return func(text string) string { return check.Must(e.NewEncoder().String(text)) }
	}
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	for change, apply := range map[string]func(string) string{
		"clean":           replace(),
		"byte-order mark": encode(unicode.UTF8BOM),
		"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"bare UTF-16":     encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":          encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252": func(text string) string {
			return encode(charmap.Windows1252)("# Schrödinger\n" + replace("-", "–")(text))
		},
		"CRLF":        replace("\n", "\r\n"),
		"CR":          replace("\n", "\r"),
		"typography":  replace("-", "−", " ", "\u00a0", "'", "’", "*", "×"),
		"lower case":  strings.ToLower,
		"blank lines": func(text string) string { return "\n\n" + replace("\n", "  \n\n\t\n")(text) + "\n\n" },
		"comments":    func(text string) string { return "% top\n// more\n" + replace("\n", "\n# 0.1 X0\n")(text) + " # end" },
		"title":       func(text string) string { return "XXZ chain of 3 sites, Z2 symmetric\nExported 2024-01-31\n" + text },
	} {
		for name, text := range formats {
			got, warnings, err := read(apply(text))
			if err != nil {
				t.Errorf("%s, %s: %v", name, change, err)
				continue
			}
			assertSame(t, name+", "+change, got, sample)
			phrase := ""
			if name == "Cirq" {
				phrase = "3 decimals"
			}
			if change == "title" {
				phrase = "line 2: skipped"
			}
			if !warnedOf(warnings, phrase) {
				t.Errorf("%s, %s: warnings %q", name, change, warnings)
			}
		}
	}
}

func TestQubitOrder(t *testing.T) {
	for order, text := range map[hamiltonian.QubitOrder]string{
		hamiltonian.QubitZeroLeft:  "III,-1.5\nXZI,0.5\nIIY,-0.25",
		hamiltonian.QubitZeroRight: `{"hamiltonian": {"III": [-1.5, 0], "IZX": [0.5, 0], "YII": [-0.25, 0]}}`,
	} {
		got, _, err := hamiltonian.Read(strings.NewReader(text), hamiltonian.ReadOptions{QubitOrder: order})
		check.OK(t, err)
		assertSame(t, string(order), got, sample)
	}
}

func TestSmallCases(t *testing.T) {
	for text, want := range map[string]string{
		"1.5e-05 [Z0] + (2e+00+0j) [X1] + 0j [Z1]": "1.5e-05 Z0\n2 X1",
		"[('IZ',1),('ZI',2)]":                      "1 Z0\n2 Z1",
		"X0 Y0":                                    "(0+1j) Z0",
		"Z0\nZ0":                                   "2 Z0",
		"Z0 - 1":                                   "-1\n1 Z0",
		"0":                                        "0",
		"2 * II":                                   "2\n0 I1",
		"op = -1.5 +\n0.3 Z0":                      "-1.5\n0.3 Z0",
		"(-1.5) [I0,1]":                            "-1.5\n0 I1",
		"SparsePauliOp(coeffs=[2], data=['ZI'], copy=False)": "2 Z1",
		"[Z1]":                                   "1 Z1",
		"1d-1 X0 *\n Z1":                         "0.1 X0 Z1",
		"(X0 + Z0) (X0 + Z0)":                    "2\n0 I0",
		"I,2\nZ,3":                               "2\n3 Z0",
		"SparsePauliOp(['ZI'], coeffs=[2.+0.j])": "2 Z1",
		"[('Z', 1)]":                             "1 Z0",
		`{"paulis": [{"label": "ZX", "coeff": {"real": 0.5}}], "num_qubits": 3}`: "0.5 X0 Z1\n0 I2",
	} {
		if got, err := hamiltonian.Parse(text); err != nil || got.String() != want {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestDoubtsAreWarnedOf(t *testing.T) {
	for text, phrase := range map[string]string{
		`{"Z": 1, "Z": 2}`:                               "repeated",
		`{"paulis": [["Z", 1]], "energy_offset": 3}`:     "not added",
		"label,coeff,source\nZ,1,fit":                    "ignored the column",
		`{"paulis": [["Z", 1]], "scale": 2}`:             "not added",
		`{"paulis": [["Z", 1]], "meta": {"e_core": -7}}`: "not added",
		`{"hamiltonian": {"Z": 1}, "v": {"X": 1}}`:       "second Pauli sum",
		"0.5\n1 X0 Z1\n0.3\n1 Z0":                        "only a number",
		"N = 12\nZ0":                                     "skipped",
	} {
		if _, warnings, err := read(text); err != nil || !warnedOf(warnings, phrase) {
			t.Errorf("%q gave %q, %v", text, warnings, err)
		}
		_, err := hamiltonian.Parse(text)
		check.Fails(t, err, phrase)
	}
}

func TestNothingIsMisreadInSilence(t *testing.T) {
	for text, phrase := range map[string]string{
		"":                                       "no terms",
		"# only a comment":                       "no terms",
		"Z0\n0.5 X0 W1":                          "line 2",
		"0.5 X0 W1\nZ0":                          "line 1",
		"XQZ,0.5\nZZZ,1":                         "line 1",
		"alpha * ZX\n1 * ZZ":                     "line 1",
		"Z0\nTotal 3":                            "Total",
		"0.5 [X0] +":                             "cut short",
		"0.5 [X0":                                "cut short",
		"0.5\n[X0 Z1]":                           "lone number",
		"0.5 0.3 X0":                             "no sign",
		"0.5 X 0 Z 1":                            "no sign",
		"Z0 Z1 -0.5":                             "coefficient or a constant",
		"0.5i X0":                                "ambiguous",
		"1,234 X0":                               "ambiguous",
		"ZX;1.234\nZZ;0,5":                       "ambiguous",
		"ZX,(1.5)":                               "negative",
		"#N/A,1\nZX,2":                           "spreadsheet",
		"Foo bar,0.5\nZX,2":                      "line 1",
		"label,coeff\nFoo bar,1234\nZX,2":        "line 2",
		"label,coeff\n,1\n,2":                    "column missing",
		"0.5+0j [X0] +\n0.3+0j [Z0]":             "parentheses",
		"-0.5 + 0j*X0":                           "parentheses",
		`{"h": {"ZI": 1}, "J": {"ZZ": 1}}`:       "several",
		`{"XX": 1, "extra": {"ZI": 1}}`:          "extra",
		"X 0\nZ 1":                               "no sign",
		"pauli,qubits,coeff\nZZ,0 1,1":           "column of their own",
		"0.5 Sz0 Sz1\n1 X0":                      "Sz0",
		"ZX,0,5":                                 "semicolons",
		"ZX,1\nZZ":                               "line 2",
		"ZX,1\nZZ,":                              "line 2",
		"ZX,1\n,2":                               "line 2",
		"ZX,1\nZZ,abc":                           "not a finite number",
		"ZX,1\nZZ,1-2":                           "not a finite number",
		"label,coeff\n,1\nZZ,2":                  "without a label",
		"1 * ZX\n+ 2 * ZZZ":                      "3 letters",
		"1 * ZX\n+ 2 Z0":                         "one style",
		"1 * ZX\n+ 2":                            "without a label",
		"X Z":                                    "two labels",
		"nan X0":                                 "not a finite number",
		"inf [X0]":                               "not a finite number",
		"1e999 X0":                               "too large",
		"1e308 X0 + 1e308 X0":                    "not a finite number",
		"X0/0":                                   "division by zero",
		"X0**2":                                  "powers",
		"X100000":                                "limit",
		"X(-1)":                                  "numbered from 0",
		"X('a')":                                 "numbered from 0",
		"1.000*X(q(0, 1))":                       "grid",
		"FermionOperator:\n1.0 [0^ 1]":           "map it to qubits",
		"1.0 [0^ 1]":                             "map it to qubits",
		"\xa9\x02\xda\x0dQubitOperator{\x00\x01": "plain_text=True",
		"\x1f\x8b\x08\x00\x00\x00":               "decompress",
		"SparsePauliOp(['II', ...], coeffs=[1, ...])":  "to_list()",
		"SparsePauliOp(['II', 'ZZ'], coeffs=[1.+0.j])": "2 labels and 1",
		"SparsePauliOp(['II', 'ZZ'], coeffs=[1. -2.])": "comma",
		"[('XZ', [0], 1)]":                  "for each",
		"[('ZZ', 1), ('QZ', 1)]":            "QZ",
		"[('ZZ', 1), ('XZ', Parameter(t))]": "parameter",
		`{"ZZ": 1, "offset": 2}`:            "offset",
		`{"ZZ": NaN}`:                       "finite",
		`{"ZZ": 1`:                          "cut short",
		`{"a": {"ZZ": 1}, "b": {"XX": 1}}`:  "several",
		`{"name": "none"}`:                  "no Pauli sum",
		strings.Repeat("(", 40) + "X0":      "limit of 32",
		strings.Repeat("[", 100000):         "limit of 32",
		strings.Repeat("(X0 + Z1)", 60):     "too many terms",
	} {
		if sum, _, err := read(text); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%.60q gave %.40q, %v; want an error with %q", text, sum, err, phrase)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestSizeLimit(t *testing.T) {
	_, _, err := hamiltonian.Read(io.Reader(endless{}), hamiltonian.ReadOptions{})
	check.Fails(t, err, "256 MiB")
}

func TestWriteThenRead(t *testing.T) {
	sums := rapid.Custom(func(t *rapid.T) hamiltonian.Sum {
		qubits := rapid.IntRange(0, 70).Draw(t, "qubits")
		part := rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(-1e300, 1e300), rapid.SampledFrom([]float64{1, -1, 1.234, math.SmallestNonzeroFloat64}))
		terms := make([]hamiltonian.Term, rapid.IntRange(0, 8).Draw(t, "terms"))
		for i := range terms {
			length := rapid.IntRange(0, min(qubits, 6)).Draw(t, "length")
			terms[i] = hamiltonian.Term{
				Coefficient: complex(part.Draw(t, "real"), part.Draw(t, "imaginary")),
				Paulis:      rapid.StringOfN(rapid.RuneFrom([]rune("IXYZ")), length, length, -1).Draw(t, "letters"),
				Qubits:      rapid.SliceOfN(rapid.IntRange(0, max(0, qubits-1)), length, length).Draw(t, "places"),
			}
		}
		return check.Must(hamiltonian.New(qubits, terms...))
	})
	for seed := range 3000 {
		sum := sums.Example(seed)
		got, err := hamiltonian.Parse(sum.String())
		check.OK(t, err)
		assertSame(t, fmt.Sprint("seed ", seed), got, sum)
	}
}

// Whatever is accepted must also survive being written and read again.
func FuzzRead(f *testing.F) {
	for _, text := range formats {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if sum, _, err := read(text); err == nil {
			again, err := hamiltonian.Parse(sum.String())
			check.OK(t, err)
			assertSame(t, "written and read again", again, sum)
		}
	})
}
