package embedded

import (
	"os"
	"os/exec"
	"syscall"
)

// executable still names this program after an upgrade has replaced its file.
func executable() (string, error) { return "/proc/self/exe", nil }

// bind makes a command end with the keeper, and returns the path by which it reaches its cluster. Under
// root that is an open descriptor: the folders above, such as root's home, may be closed to its account.
func bind(cmd *exec.Cmd, cluster *os.File) string {
	cmd.SysProcAttr.Pdeathsig = syscall.SIGINT
	if cmd.SysProcAttr.Credential == nil {
		return cluster.Name()
	}
	cmd.ExtraFiles = []*os.File{cluster}
	return "/proc/self/fd/3"
}
