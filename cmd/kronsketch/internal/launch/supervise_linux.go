package launch

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"syscall"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// stderrVariable tells a supervised process which descriptor is the user's standard error.
// Descriptor 2, where the runtime writes when it crashes, leads to the supervisor.
const stderrVariable = "KRONSKETCH_SUPERVISED_STDERR"

var (
	crashStart = regexp.MustCompile(`^(runtime[:/]|fatal error:|SIGSEGV:)`)
	// The collector does not check that it got memory for its queue of spans, and then writes through nil.
	outOfMemory = regexp.MustCompile(`out of memory|(cannot|failed to) (allocate|reserve)|pthread_create failed|` +
		`failed to create new OS thread|\nruntime\.\(\*spanQueue\)`)
)

// superviseIfLimited runs the command in a second process if ulimit bounds the memory, and then exits.
// Not every need can be foreseen, and a Go program cannot recover from a failed allocation. Another
// process can still turn the crash into a refusal.
func superviseIfLimited() {
	if descriptor, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		os.Stderr = os.NewFile(uintptr(descriptor), "/dev/stderr")
		return
	}
	limits := sysmem.ProcessLimits()
	if limits == "" {
		return
	}
	program, err := os.Executable()
	if err != nil {
		return
	}
	restartWithLeanThreads(program)
	code, err := supervise(program, limits)
	if err != nil { // The command has not started, and can do without a supervisor.
		return
	}
	os.Exit(code)
}

// restartWithLeanThreads matters in a build with cgo, where the C library reserves 64 MiB of
// heap and 8 MiB of stack for each thread. It reads the settings for both only at the start.
func restartWithLeanThreads(program string) {
	const arenas, stackBytes = "MALLOC_ARENA_MAX", 2 << 20
	var stack syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_STACK, &stack); err == nil {
		stack.Cur = min(stack.Cur, stackBytes)
		_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &stack) // A failure only costs room.
	}
	if _, isSet := os.LookupEnv(arenas); !isSet {
		_ = syscall.Exec(program, os.Args, append(os.Environ(), arenas+"=1")) // A failure here too only costs room.
	}
}

// supervise runs the command and returns its exit code. An error means that it did not start.
func supervise(program, limits string) (code int, err error) {
	// The child inherits this copy, beside any descriptors that the shell has opened for it.
	stderr, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return 0, err
	}
	child := &exec.Cmd{
		Path:        program,
		Args:        os.Args,
		Stdin:       os.Stdin,
		Stdout:      os.Stdout,
		Env:         append(os.Environ(), fmt.Sprintf("%s=%d", stderrVariable, stderr)),
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM},
	}
	runtimeOutput, err := child.StderrPipe()
	if err != nil {
		return 0, err
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	runtime.LockOSThread() // Pdeathsig is sent when the thread that started the child ends.
	defer runtime.UnlockOSThread()
	if err := child.Start(); err != nil {
		return 0, err
	}
	go func() {
		for received := range signals {
			_ = child.Process.Signal(received) // It may have ended already.
		}
	}()
	crash := holdBackCrash(os.Stderr, runtimeOutput)
	_ = child.Wait() // The state below says how it ended.
	if outOfMemory.Match(crash) {
		c := cli.Console{Err: os.Stderr}
		c.Say("kronsketch", "the job needs more memory than there is under "+limits+
			"; raise the limit, or make the job smaller")
		return cli.ExitBadInput, nil
	}
	_, _ = os.Stderr.Write(crash) // A failure could not be reported.
	return exitCodeOf(child.ProcessState), nil
}

// holdBackCrash copies lines until a crash report starts, and returns that report.
func holdBackCrash(w io.Writer, r io.Reader) []byte {
	lines := bufio.NewReader(r)
	for {
		line, err := lines.ReadBytes('\n')
		if crashStart.Match(line) {
			rest, _ := io.ReadAll(lines) // A part of the report will do.
			return append(line, rest...)
		}
		_, _ = w.Write(line) // A failure could not be reported.
		if err != nil {
			return nil
		}
	}
}

// exitCodeOf counts death by a signal as a shell does.
func exitCodeOf(state *os.ProcessState) int {
	status, ok := state.Sys().(syscall.WaitStatus)
	switch {
	case !ok || !status.Signaled():
		return state.ExitCode()
	case status.Signal() == syscall.SIGTERM: // It came before the command could catch it.
		return cli.ExitInterrupted
	}
	const signalBase = 128
	return signalBase + int(status.Signal())
}
