//go:build unix && !linux

package embedded

import (
	"os"
	"os/exec"
)

func executable() (string, error) { return os.Executable() }

// bind returns the path by which a command reaches its cluster.
func bind(_ *exec.Cmd, cluster *os.File) string { return cluster.Name() }
