package sites

// Holder keeps an operator inside a public type: a sum, and perhaps a molecule's integrals that add to it.
// Its methods are not exported, so users do not see them.
type Holder struct {
	sum       Sum
	integrals *Integrals
}

// Hold returns the holder of a sum.
func Hold(s Sum) Holder { return Holder{sum: s} }

// HoldWith returns the holder of a sum on electrons plus some integrals, which may be nil.
func HoldWith(s Sum, integrals *Integrals) Holder { return Holder{s, integrals} }

func (h Holder) held() Holder { return h }

func (h *Holder) hold(s Sum) { *h = Hold(s) }

// Put makes a type that embeds a [Holder] keep a sum.
func Put(holder interface{ hold(Sum) }, s Sum) { holder.hold(s) }

// Parts returns what a type that embeds a [Holder] keeps. The integrals may be nil.
func Parts(holder interface{ held() Holder }) (Sum, *Integrals) {
	return holder.held().sum, holder.held().integrals
}

// On returns the sites of a type that embeds a [Holder].
func On(holder interface{ held() Holder }) []*Site { return holder.held().sum.Sites }

// Of returns the whole operator of a type that embeds a [Holder], or an error if its integrals make too many terms.
func Of(holder interface{ held() Holder }) (Sum, error) {
	sum, integrals := Parts(holder)
	if integrals == nil {
		return sum, nil
	}
	terms, err := integrals.Terms()
	if err != nil {
		return Sum{}, err
	}
	return terms.Add(1, sum)
}
