// Package check gives the project's tests random inputs, brute-force
// references and comparisons.
package check

import (
	"runtime"
	"strings"
	"testing"
)

// Must returns value, and panics on an error.
func Must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// OK fails the test on an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fails requires an error whose message holds every one of the phrases.
func Fails(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error; want one that says %q", phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("error %q does not say %q", err, phrase)
		}
	}
}

// Fields runs the real and the complex form of a generic test.
func Fields(t *testing.T, realTest, complexTest func(*testing.T)) {
	t.Run("real", realTest)
	t.Run("complex", complexTest)
}

// Size returns quick in the ordinary suite, and long under the long build tag.
func Size[V any](quick, long V) V {
	if Long {
		return long
	}
	return quick
}

// OnThreads returns what run gives when GOMAXPROCS is threads.
func OnThreads[V any](threads int, run func() V) V {
	before := runtime.GOMAXPROCS(threads)
	defer runtime.GOMAXPROCS(before)
	return run()
}
