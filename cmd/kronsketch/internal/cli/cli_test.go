package cli_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
)

func Example() {
	flags := cli.NewFlags("double", "Double a number.\n")
	number := flags.Group("Input").Int("number", 0, "double `N`")
	if err := flags.Parse([]string{"--number", "21", "--format", "csv"}, os.Stdout); err != nil {
		fmt.Println(err)
	}
	twice := 2 * *number
	views := cli.Views[int]{Document: twice, CSV: cli.Table{{"twice"}, {fmt.Sprint(twice)}}}
	if err := views.Write(os.Stdout, flags.Format); err != nil {
		fmt.Println(err)
	}
	// Output:
	// twice
	// 42
}

func ExampleEnumerate() {
	fmt.Println(cli.Enumerate([]string{"x"}, "or"))
	fmt.Println(cli.Enumerate([]string{"x", "y", "z"}, "or"))
	// Output:
	// x
	// x, y or z
}

func TestGrids(t *testing.T) {
	for text, want := range map[string][]float64{
		"1":             {1},
		"2, 0.5,2":      {2, 0.5, 2},
		"0.4:2:5":       {0.4, 0.8, 1.2, 1.6, 2},
		"log:10:0.01:4": {10, 1, 0.1, 0.01},
		"3:3:1,0:1:2":   {3, 0, 1},
	} {
		if got, err := cli.ParseGrid(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"2GiB": 2 << 30, "1.5 MB": 1500000, "200m": 200 << 20, "4096": 4096} {
		if got, err := cli.ParseSize(text); err != nil || got != want {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}
