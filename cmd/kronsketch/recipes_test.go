package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

var measurement = regexp.MustCompile(`^(-?\d+\.(\d+))\((\d+)\)$`)

// sameWord takes two numbers with errors for two estimates. Another processor's rounding may lock other levels.
func sameWord(got, want string) bool {
	a, b := measurement.FindStringSubmatch(got), measurement.FindStringSubmatch(want)
	if a == nil || b == nil {
		return got == want
	}
	number := func(text string) float64 { return check.Must(strconv.ParseFloat(text, 64)) }
	errorOf := func(parts []string) float64 { return number(parts[3] + "e-" + strconv.Itoa(len(parts[2]))) }
	return math.Abs(number(a[1])-number(b[1])) <= 3*math.Hypot(errorOf(a), errorOf(b))
}

// A recipe is a command in the guide, and the lines of its output that the guide shows.
func TestTheRecipesOfTheGuide(t *testing.T) {
	root := filepath.Join("..", "..")
	_, section, _ := strings.Cut(string(check.Must(os.ReadFile(filepath.Join(root, "docs", "guide.md")))), "\n## Three recipes\n")
	section, _, _ = strings.Cut(strings.ReplaceAll(section, "\\\n", ""), "\n## ")
	recipes := regexp.MustCompile("(?s)\\$ kronsketch ([^\n]*)\n(.*?)```").FindAllStringSubmatch(section, -1)
	check.Near(t, "the recipes", float64(len(recipes)), 3, 0)
	folder := t.TempDir()
	check.OK(t, os.CopyFS(folder, os.DirFS(filepath.Join(root, "examples", "recipes"))))
	t.Chdir(folder)
	for _, recipe := range recipes {
		code, stdout, stderr := invoke(t.Context(), "", strings.Fields(recipe[1])...)
		if code != 0 || stderr != "" {
			t.Fatalf("%s: exit %d: %s", recipe[1], code, stderr)
		}
		got := strings.Fields(stdout)
		for _, want := range strings.Fields(recipe[2]) {
			for len(got) > 0 && !sameWord(got[0], want) {
				got = got[1:]
			}
			if len(got) == 0 {
				t.Fatalf("%s does not print %q:\n%s", recipe[1], want, stdout)
			}
		}
		if _, plot, hasPlot := strings.Cut(recipe[1], "--plot "); hasPlot {
			check.Between(t, "the bytes of "+plot, float64(check.Must(os.Stat(plot)).Size()), 1e4, 1e6)
		}
	}
}
