package check

import "github.com/kronsketch/kronsketch/internal/model/sites"

// SumOn builds a sum on sites of some names. It panics on a bad one.
func SumOn(names []string, terms []Interaction) sites.Sum {
	var all []*sites.Site
	for _, name := range names {
		all = append(all, Must(sites.Parse(name)))
	}
	b := Must(sites.NewBuilder(all))
	for _, term := range terms {
		if err := b.Add(term.Coefficient, term.Operator, term.Sites, "a term"); err != nil {
			panic(err)
		}
	}
	return Must(b.Sum())
}
