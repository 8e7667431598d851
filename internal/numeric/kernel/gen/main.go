// Command gen writes the AVX2 and AVX-512 assembly of package kernel. It is a
// module of its own so that importers of kronsketch do not depend on avo.
package main

import (
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	if err := loadLayouts(".."); err != nil {
		log.Fatal(err)
	}
	for _, set := range []isa{avx2, avx512} {
		set.dot()
		set.complexDot()
		set.axpy()
		set.complexAxpy()
		set.scale()
		set.rotate()
		set.reflect()
		set.tile()
		set.pack()
		set.pauli()
		set.scatter()
		set.butterflies()
	}
	for _, kind := range lineKinds {
		kind.mix()
		kind.gram()
		kind.gather()
		kind.transfers()
	}
	transpose()
	build.Generate()
}
