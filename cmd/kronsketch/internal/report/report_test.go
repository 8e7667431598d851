package report_test

import (
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

func TestAMeasurementShowsTwoDigitsOfItsError(t *testing.T) {
	for want, given := range map[string][2]float64{
		"1.2346(12)":            {1.234567, 0.00123},
		"-1.2346(10)":           {-1.234567, 0.000996},
		"1234(25)":              {1234.5, 25},
		"1.234(25)e+04":         {12345, 250},
		"2.519940(31)e-05":      {2.51994e-5, 3.1e-10},
		"0.0(31)e-12":           {-1e-20, 3.1e-12},
		"0.00(50)":              {0.001, 0.5},
		"2":                     {2, 0},
		"160.40025069997753(1)": {160.40025069997753, 1e-20},
	} {
		if got := report.Measurement(given[0], given[1]); got != want {
			t.Errorf("%v is written as %s, want %s", given, got, want)
		}
	}
}
