package datafile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/datafile"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	type row = datafile.Row
	plain, withError := row{Temperature: 2.5, Value: 0.125}, row{Temperature: 2.5, Value: 0.125, Error: 0.01}
	for _, c := range []struct {
		kind    datafile.Kind
		text    string
		want    row
		warning string
	}{
		{"chi", "2.5 0.125", plain, ""},
		{"chi", "2,5 0,125\r\n3,5 0,25", plain, ""},
		{"chi", "\ufeffT;chi\n2,5;0,125\n", plain, ""},
		{"chi", "\"2,5\",\"0,125\"\n\"3,5\",\"0,25\"", plain, ""},
		{"chi", "2.5,0.125,0.01", withError, ""},
		{"chi", "2.5,,0.125", plain, ""},
		{"chi", "# T (K)  chi (emu/mol)  err\n2.5 0.125 0.01", withError, ""},
		{"chi", "T (K) chi (cm^3 mol^-1)\n2.5 0.125", plain, ""},
		{"chi", "T/K χ_M/cm³mol⁻¹\n2.5 0.125", plain, ""},
		{"chi", "T_K,chi_emu_mol\n2.5,0.125", plain, ""},
		{"chi", "sigma,chi,Temperature\n0.01,0.125,2.5", withError, ""},
		{"chi", "Temperature\tSusceptibility\nmK\t10^-3 emu/mol\n2500\t125", plain, ""},
		{"chi", "Temperature\tSusceptibility\nK\t10^-3 emu/mol\nrun1\tZFC\n2.5\t125", plain, ""},
		{"heat-capacity", "T,S (J/K mol)\n2.5,0.125", plain, "is read as heat-capacity"},
		{"chi", "T [°C],chi [m3/mol]\n-270.65,1.5707963e-6", plain, ""},
		{"chi", ",T,chi\n0,2.5,0.125\n1,3.5,0.25", plain, ""},
		{"chi", "Sample 7, field cooled\nT,chi\n2.5,0.125", plain, "a title"},
		{"chi", "T,chiT,chi\n2.5,7,0.125", plain, `ignored 1 of the columns: "chiT"`},
		{"chi", "T,chi,fit\n2.5,0.125,0.12", plain, `"fit"`},
		{"chi", "T,chi\n2.5,0.125\n3.5,NaN\n4.5,", plain, "line 3: skipped a row"},
		{"chi", "2.5 0.125 0.3125", row{Temperature: 2.5, Value: 0.125, Error: 0.3125}, "over half the value"},
		{"chiT", "Temp (K);χMT (cm³ K mol⁻¹)\n2,5;0,125", plain, ""},
		{"chiT", "T (K)\tchi*T (emu K/(mol Oe))\n2.5\t0.125", plain, ""},
		{"chi", "u,v,s\n2.5,0.125,0.01", withError, `"s" is read as the errors`},
		{"chiT", "x,y\n2.5,0.125", plain, ""},
		{"heat-capacity", "Sample Temp (K),Cp (mJ/(mol K))\n2.5,125", plain, ""},
		{"chi", "T,Chi,Chi*Temp\n2.5,0.125,0.3125", plain, `ignored 1 of the columns: "Chi*Temp"`},
		{"chiT", "Temp,Chi*Temp\n2.5,0.125", plain, ""},
		{"heat-capacity", "Sample Temp (Kelvin),Samp HC (mJ/mole-K),Samp HC Err (mJ/mole-K)\n2.5,125,10", withError, ""},
		{"heat-capacity", "T (K),Samp HC/Temp (mJ/mole-K/K),Samp HC (mJ/mole-K)\n2.5,50,125", plain, "ignored 1"},
		{"chi", "T (K),chi (10⁻⁹ m³/mol)\n2.5,1570.7963", plain, ""},
		{"heat-capacity", "T C\n2.5 0.125", plain, ""},
		{"heat-capacity", "T C/R\n2.5 0.01503404", plain, ""},
		{"magnetization", "T (K),H (kOe),M (Nµ_B)\n2.5,5,0.125", row{Temperature: 2.5, Field: 0.5, Value: 0.125}, ""},
		{"magnetization", "B (T),M (emu/mol)\n-1,698.1174", row{Field: -1, Value: 0.125}, ""},
	} {
		data, warnings, err := datafile.Read(strings.NewReader(c.text), c.kind, false)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		if fmt.Sprintf("%.6g", data.Rows[0]) != fmt.Sprintf("%.6g", c.want) {
			t.Errorf("%q gives %v, want %v", c.text, data.Rows[0], c.want)
		}
		if (c.warning == "") != (len(warnings) == 0) || !strings.Contains(fmt.Sprint(warnings), c.warning) {
			t.Errorf("%q warns %q, want %q", c.text, warnings, c.warning)
		}
	}
}

func TestAUnitMayStartWithAPowerOfTen(t *testing.T) {
	for prefix, want := range map[string]float64{
		"": 1, "1 ": 1, "10 ": 10, "100 ": 100, "1000 ": 1e3, "1000": 1e3, "10000 ": 1e4, "x1000 ": 1e3, "0.001 ": 1e-3,
		"10^3 ": 1e3, "10^3": 1e3, "10**3 ": 1e3, "10^0 ": 1, "10^{-3} ": 1e-3, `$\times 10^{4}$ `: 1e4, "10^(-3) ": 1e-3,
		"1e3 ": 1e3, "1.0E-03 ": 1e-3, "10-3 ": 1e-3, "10−3 ": 1e-3, "104 ": 1e4, "10 4 ": 1e4,
		"10⁰ ": 1, "10¹ ": 10, "×10⁴ ": 1e4, "10⁷ ": 1e7, "10⁻⁹ ": 1e-9, "10¹⁰ ": 1e10, "10⁻¹² ": 1e-12,
		"1024 ": 0, "101 ": 0, "500 ": 0, "2.5 ": 0, "2e3 ": 0, "10.5 ": 0, "0 ": 0, "1/": 0, "1000/": 0, "10^3 / ": 0,
	} {
		text := "H (" + prefix + "Oe);M (muB)\n5;0.125"
		data, _, err := datafile.Read(strings.NewReader(text), datafile.Magnetization, true)
		if want == 0 {
			check.Fails(t, err, "has the unit")
			continue
		}
		check.OK(t, err)
		check.Near(t, text, data.Rows[0].Field/5e-4, want, 1e-12*want)
	}
}

func TestDoubtfulFilesAreRefused(t *testing.T) {
	for text, phrase := range map[string]string{
		"":                                "no rows",
		"2.5\n3.5":                        "a temperature and a value",
		"2,5,0,125\n3,5,0,25":             "no title says which",
		"0 0.1":                           "above 0",
		"2.5 0.1 0":                       "column 3 is read as the error",
		"2.5 0.1 0.01\n3.5 0.2":           "line 2: there are 2 cells",
		"2.5 0.1\n3.5 inf":                "line 2",
		"T,chiT\n2.5,0.1":                 "says chiT",
		"T (K),mu_eff\n2.5,0.1":           "another quantity",
		"T,chi''\n2.5,0.1":                "another quantity",
		"T^2,chi\n2.5,0.1":                "not the temperature",
		"T,chi,rel_err\n2.5,0.1,0.01":     "relative",
		"T,chi x 10^3 (emu/mol)\n2.5,0.1": "either way",
		"T,1/chi\n2.5,0.1":                "says 1/chi",
		"T,chi,chi\n2.5,0.1,0.1":          "both hold",
		"T (K),chi (emu/g)\n2.5,0.1":      `the unit "emu/g"`,
		"T (K),y (mol/cm3)\n2.5,0.1":      `the unit "mol/cm3"`,
		"T,chi (emu/mol Cu)\n2.5,0.1":     "emu/mol Cu",
		"T,10^3 chi\n2.5,0.1":             "either way",
		"T in mK and chi of run\n2.5 0.1": `mentions "mK"`,
		strings.Repeat("1 1\n", 100_001):  "limit of 100000 rows",
	} {
		_, _, err := datafile.Read(strings.NewReader(text), datafile.Chi, false)
		check.Fails(t, err, phrase)
	}
}

func Example() {
	data, _, err := datafile.Read(strings.NewReader("Field (Oe);M (μB)\n5000;0,25\n10000;0,5"), datafile.Magnetization, true)
	fmt.Println(data.Rows, err)
	// Output: [{0 0.5 0.25 0} {0 1 0.5 0}] <nil>
}
