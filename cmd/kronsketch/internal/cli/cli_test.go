package cli_test

import (
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
)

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
