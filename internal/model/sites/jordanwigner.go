package sites

import "github.com/kronsketch/kronsketch/linalg"

// plainFactor is a factor as a plain matrix in a Kronecker product.
type plainFactor struct {
	Factor
	// stringBefore says that every site between the previous factor and this one holds its parity operator.
	stringBefore bool
	// stringAfter says that the element is followed by its own site's parity operator.
	stringAfter bool
}

// plainFactors writes out a term's Jordan–Wigner strings. An odd factor is its matrix times the parity of every
// earlier site. So a site holds its parity, to the right of any own element, if an odd number of odd factors follow it.
func (s Sum) plainFactors(t Term) []plainFactor {
	plain := make([]plainFactor, len(t.Factors))
	inString := false
	for i, f := range t.Factors {
		plain[i] = plainFactor{Factor: f, stringBefore: inString}
		inString = inString != s.Sites[f.Site].IsOdd(f.Element)
		plain[i].stringAfter = inString
	}
	return plain
}

// plainEntries returns the entries of an element, perhaps times the site's parity operator.
func (s *Site) plainEntries(e Element, timesParity bool) []linalg.Entry[complex128] {
	entries := s.entries(operator{{e, 1}})
	for i, entry := range entries {
		if timesParity && s.Odd[entry.Col] {
			entries[i].Value = -entry.Value
		}
	}
	return entries
}
