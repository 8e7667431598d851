package check

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Promised compares today's features with those that a file records, one on each line. A recorded
// one that is gone fails. So does a new one, unless KRONSKETCH_RECORD is set, which adds it to the file.
func Promised(t *testing.T, file string, features []string) {
	t.Helper()
	text, err := os.ReadFile(file)
	OK(t, err)
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, feature := range recorded {
		if !slices.Contains(features, feature) {
			t.Errorf("%s promises this, and it was removed or changed:\n\t%s", file, feature)
		}
	}
	if os.Getenv("KRONSKETCH_RECORD") != "" {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(recorded, features))))
		OK(t, os.WriteFile(file, []byte(strings.Join(all, "\n")+"\n"), 0o666))
		return
	}
	for _, feature := range features {
		if !slices.Contains(recorded, feature) {
			t.Errorf("this is new; to promise it in %s, run the test with KRONSKETCH_RECORD=1:\n\t%s", file, feature)
		}
	}
}
