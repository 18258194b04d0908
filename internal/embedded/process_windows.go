package embedded

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/windows"
)

func executable() (string, error) { return os.Executable() }

// detached keeps a console's Ctrl-C from the keeper, so that the server can drain first.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_NO_WINDOW}
}

// startOn starts a Postgres program on a cluster.
func startOn(cluster, program string, args ...string) (*exec.Cmd, error) {
	cmd := exec.Command(program, append([]string{"-D", cluster}, args...)...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd, cmd.Start()
}

// shutDown goes through pg_ctl, which knows how Postgres emulates signals here.
func shutDown(postgres *exec.Cmd, cluster string) {
	if exec.Command(filepath.Join(filepath.Dir(postgres.Path), "pg_ctl"), "stop", "-D", cluster, "-m", "fast").Run() != nil {
		_ = postgres.Process.Kill()
	}
}

// flush puts a new cluster on the disk.
func flush(cluster, bin string) error {
	return exec.Command(filepath.Join(bin, "initdb"), "--sync-only", "-D", cluster).Run()
}
