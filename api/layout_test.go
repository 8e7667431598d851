package api

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// layers lists the public packages from the bottom up.
var layers = []string{"linalg", "kron", "sketch", "krsketch", "mps", "lattice", "hamiltonian", "expm", "lowrank", "tensor", "tracest", "recovery", "thermal", "ground", "laboratory", "fit"}

var quantum = regexp.MustCompile(`^internal/(model|vectors|networks)/`)

func TestPackagesDependOnlyOnThoseBelow(t *testing.T) {
	for _, fields := range goList(`{{.ImportPath}}{{range .Deps}}{{"\t"}}{{.}}{{end}}`, module+"...") {
		path := strings.TrimPrefix(fields[0], module)
		isBase := strings.HasPrefix(path, "internal/numeric/") || strings.HasPrefix(path, "internal/system/")
		isClassical := path == "tracest" || path == "lowrank"
		for _, dependency := range fields[1:] {
			used, isOurs := strings.CutPrefix(dependency, module)
			if !isOurs {
				continue
			}
			isAbove := slices.Contains(layers, path) && slices.Index(layers, used) > slices.Index(layers, path)
			if isAbove || (isBase && slices.Contains(layers, used)) || (isClassical && quantum.MatchString(used)) {
				t.Errorf("%s depends on %s", path, used)
			}
		}
	}
}

func TestEveryPublicPackageHasARunnableExample(t *testing.T) {
	for _, fields := range goList("{{.Dir}}\t{{len .GoFiles}}\t{{.ImportPath}}", module+"...") {
		if !slices.Contains(layers, strings.TrimPrefix(fields[2], module)) {
			continue
		}
		hasExample := slices.ContainsFunc(check.Must(filepath.Glob(filepath.Join(fields[0], "*_test.go"))), func(file string) bool {
			text := string(check.Must(os.ReadFile(file)))
			return strings.Contains(text, "\nfunc Example") && strings.Contains(text, "// Output:")
		})
		if fields[1] != "0" && !hasExample {
			t.Errorf("%s has none", fields[0])
		}
	}
}
