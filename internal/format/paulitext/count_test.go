package paulitext

import (
	"errors"
	"runtime"
	"strings"
	"testing"
)

// allocated returns the bytes that a call takes from the heap, whether or not it keeps them.
func allocated(call func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLimitsAreMetBeforeMemoryIsTaken(t *testing.T) {
	const many = 1_000_000
	for _, c := range []struct {
		open, term string
		count      int
		close      string
		want       string
	}{
		{"", "Z0\n", MaxTerms + 1, "", "limit of 10000000 terms"},
		{"(", "Z0+", MaxTerms, "Z0)", "limit of 10000000 terms"},
		{"", "Z,1\n", MaxTerms + 1, "", "limit of 10000000 terms"},
		{"{", `"Z":1,`, MaxTerms + 1, "}", "limit of 10000000 terms"},
		{"", "Z0\n", many, "X100000", "limit of 99999"},
		{"", "Z0\n", many, strings.Repeat("(", 33), "limit of 32"},
		{"[", `["Z",1],`, many, strings.Repeat("[", 32), "limit of 32"},
	} {
		text := c.open + strings.Repeat(c.term, c.count) + c.close
		var err error
		bytes := allocated(func() { _, err = Parse(text, "") })
		if err == nil || !strings.Contains(err.Error(), c.want) || bytes > 20<<20 {
			t.Errorf("%d of %q gave %v, after taking %d bytes", c.count, c.term, err, bytes)
		}
	}
}

// A census that counted too many would refuse a sum within the limit.
func TestCensusCountsTheTerms(t *testing.T) {
	for _, c := range []struct {
		count func(string, int) (int, error)
		text  string
	}{
		{countTerms, "-1.5e-3 [] +\n(0.5+0j) [X0 Z1] +\n-1 [Z0] # + X1"},
		{countTerms, "-1 * I([0, 1]) + -0.5 * (X(0) @\n Z(1)) - 2 * -Y(2)"},
		{countTerms, "0,5 X0\n* Z1\n---\n1/2 Z0 + (1-2j) Z1"},
		{countTerms, "2 * (\n X0\n + 1e+3 Z0 - Y0\n)"},
		{countRows, "ZX,-0.5\n# ZZ,1\n\nIZ,1+2j\nII,3"},
		{countItems, `{"n": [1, 2, 3, 4, 5], "h": [["ZX", 1], ["IZ", [1, 2]], ["II", {"real": 1}]]}`},
		{countItems, "{\"label\": \"Z\", \"coeff\": 1}\n{\"label\": \"X\", \"coeff\": 1}\n{\"label\": \"Y\", \"coeff\": 1}"},
	} {
		counted, countErr := c.count(c.text, 1)
		parsed, err := Parse(c.text, "")
		if err := errors.Join(countErr, err); err != nil || counted != 3 || len(parsed.Terms) != 3 {
			t.Errorf("%q: counted %d and parsed %d of 3 terms, %v", c.text, counted, len(parsed.Terms), err)
		}
	}
}

func TestALongListIsNoTree(t *testing.T) {
	text := "[" + strings.Repeat(`["Z",1],`, 10*keptItems) + "]"
	l := literal{lexer: new(builder).newLexer(text, 1, true)}
	if list := l.value(); l.err != nil || len(list.items) > keptItems {
		t.Errorf("%d items are held, %v", len(list.items), l.err)
	}
}
