//go:build citus && linux

package pgtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

// nobody runs the nodes when the tests are run by root, whom Postgres refuses.
const nobody = 65534

// Cluster is a Citus coordinator and its workers, on loopback, for one test.
type Cluster struct {
	URL     string // the coordinator's
	Workers []*Node
	t       testing.TB
}

// Node is one Postgres of a Cluster.
type Node struct {
	Port    int
	dir     string
	process *exec.Cmd
	t       testing.TB
}

// Citus starts a coordinator and two workers, with whichever Citus is installed in the tests' Postgres.
func Citus(t testing.TB) *Cluster {
	t.Helper()
	coordinator := newNode(t)
	c := &Cluster{URL: coordinator.URL(), t: t}
	Exec(t, c.URL, fmt.Sprintf("SELECT citus_set_coordinator_host('127.0.0.1', %d)", coordinator.Port))
	c.AddWorker()
	c.AddWorker()
	return c
}

// AddWorker starts one more worker, which has no schemas yet.
func (c *Cluster) AddWorker() *Node {
	c.t.Helper()
	worker := newNode(c.t)
	Exec(c.t, c.URL, fmt.Sprintf("SELECT citus_add_node('127.0.0.1', %d)", worker.Port))
	c.Workers = append(c.Workers, worker)
	return worker
}

// WorkerOf returns the worker that has a schema.
func (c *Cluster) WorkerOf(schema string) *Node {
	c.t.Helper()
	port := Value[int](c.t, c.URL, `SELECT nodeport FROM pg_dist_shard JOIN pg_dist_placement USING (shardid) JOIN pg_dist_node USING (groupid)
		WHERE logicalrelid = '`+schema+`.head'::regclass`)
	for _, worker := range c.Workers {
		if worker.Port == port {
			return worker
		}
	}
	require.FailNow(c.t, "no worker has the schema "+schema)
	return nil
}

func newNode(t testing.TB) *Node {
	t.Helper()
	dir, err := os.MkdirTemp("", "thaw-citus-") // The test's own folder is closed to other users.
	require.NoError(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	if os.Geteuid() == 0 {
		require.NoError(t, os.Chown(dir, nobody, nobody))
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	n := &Node{Port: free.Addr().(*net.TCPAddr).Port, dir: dir, t: t}
	output, err := n.command("initdb", "--username=thaw", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync").CombinedOutput()
	require.NoError(t, err, string(output))
	free.Close()
	t.Cleanup(func() {
		if n.process != nil {
			_ = n.process.Process.Signal(syscall.SIGQUIT)
			_ = n.process.Wait()
		}
	})
	n.Start()
	Exec(t, n.URL(), "CREATE EXTENSION citus")
	return n
}

// URL is the node's own.
func (n *Node) URL() string {
	return fmt.Sprintf("postgres://thaw@127.0.0.1:%d/postgres?sslmode=disable", n.Port)
}

func (n *Node) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(Program(n.t, program), append([]string{"-D", filepath.Join(n.dir, "data")}, args...)...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = n.dir, []string{"HOME=" + n.dir}, &syscall.SysProcAttr{}
	if os.Geteuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return cmd
}

// Start starts the node, or after Kill starts it again, and waits until it takes connections.
func (n *Node) Start() {
	n.t.Helper()
	log, err := os.Create(filepath.Join(n.dir, "log"))
	require.NoError(n.t, err)
	defer log.Close()
	n.process = n.command("postgres", "--port="+strconv.Itoa(n.Port), "--listen_addresses=127.0.0.1", "--unix_socket_directories=",
		"--shared_preload_libraries=citus", "--wal_level=logical", "--fsync=off", "--citus.recover_2pc_interval=1s",
		"--citus.node_conninfo=sslmode=disable")
	n.process.Stderr = log
	require.NoError(n.t, n.process.Start())
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if conn, err := pgx.Connect(n.t.Context(), n.URL()); err == nil {
			conn.Close(n.t.Context())
			return
		}
		if said, _ := os.ReadFile(log.Name()); time.Now().After(deadline) || strings.Contains(string(said), `could not access file "citus"`) {
			require.FailNow(n.t, "Postgres did not start with Citus", string(said))
		}
	}
}

// Kill is kill -9 of the node's postmaster and of all its children.
func (n *Node) Kill() {
	n.t.Helper()
	pid := n.process.Process.Pid
	require.NoError(n.t, syscall.Kill(pid, syscall.SIGSTOP)) // so that it starts no more
	listed, _ := exec.Command("pgrep", "-P", strconv.Itoa(pid)).Output()
	for child := range strings.FieldsSeq(string(listed)) {
		id, _ := strconv.Atoi(child)
		_ = syscall.Kill(id, syscall.SIGKILL)
	}
	_ = n.process.Process.Kill()
	_ = n.process.Wait()
	n.process = nil
}
