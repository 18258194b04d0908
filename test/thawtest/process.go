package thawtest

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Patience bounds every wait. It is generous, so that a busy machine does not fail a test.
const Patience = 2 * time.Minute

// Command is one run of the program.
type Command struct {
	Args  []string
	Env   []string // NAME=value. The test's own THAW_* and OTEL_* variables and DATABASE_URL are not passed on
	Stdin io.Reader
	Dir   string
	Path  string               // of another copy of the program; "" is Binary
	Attr  *syscall.SysProcAttr // such as another user
}

// Result is how a Process ended. Status is -1 if a signal ended it.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Process is the running program. It is stopped when the test ends.
type Process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

// Run runs the program to its end, and requires it to succeed.
func Run(t testing.TB, args ...string) Result {
	t.Helper()
	result := Start(t, Command{Args: args}).Wait()
	require.Zero(t, result.Status, "thaw %s: %s", strings.Join(args, " "), result.Stderr)
	return result
}

// Start starts the program.
func Start(t testing.TB, c Command) *Process {
	t.Helper()
	if c.Path == "" {
		c.Path = Binary(t)
	}
	p := &Process{t: t, cmd: exec.Command(c.Path, c.Args...), exited: make(chan struct{})}
	p.cmd.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return name == "DATABASE_URL" || strings.HasPrefix(name, "OTEL_") || strings.HasPrefix(name, "OTEL_") || strings.HasPrefix(name, "THAW_") && name != "THAW_POSTGRES_BIN"
	}), c.Env...)
	p.cmd.Dir, p.cmd.SysProcAttr = c.Dir, c.Attr
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = c.Stdin, &p.stdout, &p.stderr
	require.NoError(t, p.cmd.Start())
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait() // Result has the status.
	}()
	t.Cleanup(func() {
		defer p.Kill()
		if result := p.Stop(); t.Failed() {
			t.Logf("thaw %s:\n%s", strings.Join(c.Args, " "), result.Stderr[max(0, len(result.Stderr)-4000):])
		}
	})
	return p
}

// Wait waits for the process to end.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Fatalf("the process did not end:\n%s", p.Stderr())
	}
	return Result{p.Stdout(), p.Stderr(), p.cmd.ProcessState.ExitCode()}
}

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Stop sends SIGTERM and waits.
func (p *Process) Stop() Result {
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Kill is kill -9.
func (p *Process) Kill() Result {
	p.Signal(os.Kill)
	return p.Wait()
}

// Stdout is the output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr is the log so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Await waits for a match in the log or the output, and returns it with its groups.
func (p *Process) Await(pattern string) []string {
	p.t.Helper()
	expression, deadline := regexp.MustCompile(pattern), time.After(Patience)
	for over := false; ; {
		if match := expression.FindStringSubmatch(p.Stderr() + p.Stdout()); match != nil {
			return match
		}
		require.False(p.t, over, "the process never printed %s:\n%s", pattern, p.Stderr())
		select {
		case <-p.exited:
			over = true
		case <-deadline:
			over = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// transcript is a buffer that can be read while a process writes to it.
type transcript struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.buffer.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.buffer.String()
}
