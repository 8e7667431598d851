//go:build long

package check

// Long is true under the long build tag, where tests take their larger cases too.
const Long = true
