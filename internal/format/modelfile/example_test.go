package modelfile_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
)

func Example() {
	const text = `Interactions = [["J", "SdotS", 0, 1], ["t", "Hop", 0, 1]]`
	file := check.Must(modelfile.Parse(text))
	sum, _, err := file.Build(modelfile.Given{Parameters: map[string]complex128{"J": 0.3, "t": 1}})
	fmt.Println(modelfile.Is(text), file.Names(), sum.Sites[0].Name, err)
	// Output: true [J t] electron <nil>
}
