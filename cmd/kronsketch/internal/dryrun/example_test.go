package dryrun_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/dryrun"
)

func ExampleForecast_Table() {
	fmt.Println(dryrun.Forecast{Backend: "lanczos", Seconds: 600}.Table("", "")[3])
	// Output: [time about 10 minutes]
}
