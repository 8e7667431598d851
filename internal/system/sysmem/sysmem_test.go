package sysmem

import "fmt"

func ExampleFormat() {
	fmt.Println(Format(Bytes[complex128](1<<20, 96)), Check("2⁶⁰ bytes", 1<<60) != nil)
	// Output: 1.5 GiB true
}
