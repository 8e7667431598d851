package report_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

func ExampleMeasurement() {
	for _, pair := range [][2]float64{
		{1.234567, 0.00123}, {-1.234567, 0.000996}, {1234.5, 25}, {12345, 250}, {2.51994e-5, 3.1e-10},
		{-1e-20, 3.1e-12}, {0.001, 0.5}, {2, 0}, {160.40025069997753, 1e-20},
	} {
		fmt.Println(report.Measurement(pair[0], pair[1]))
	}
	// Output:
	// 1.2346(12)
	// -1.2346(10)
	// 1234(25)
	// 1.234(25)e+04
	// 2.519940(31)e-05
	// 0.0(31)e-12
	// 0.00(50)
	// 2
	// 160.40025069997753(1)
}
