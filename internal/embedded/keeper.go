package embedded

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
)

// keeperName is the argv[0] that makes a program a keeper, and what `ps` shows.
const keeperName = "thaw-postgres-keeper"

// settings are given on the command line, so that they hold for folders made by any release. The socket's
// folder is relative to the cluster, whose own path may be too long for one.
var settings = []string{
	"listen_addresses=", "port=5432", "unix_socket_directories=.",
	"shared_buffers=256MB", "max_wal_size=4GB", "log_checkpoints=off",
	"max_locks_per_transaction=512", // A backup locks every table of every space.
}

// The switch is in init, not main, so that every program that can start a database, test binaries
// included, can also keep one.
func init() {
	if len(os.Args) < 3 || os.Args[0] != keeperName {
		return
	}
	if err := keep(folder(os.Args[1]), os.Args[2], os.Args[3:]); err != nil {
		fmt.Fprintln(os.Stderr, keeperName+":", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// spawnKeeper starts a keeper, and returns a channel that is closed when it has exited.
func spawnKeeper(f folder, bin string, extraSettings []string) (<-chan struct{}, error) {
	self, err := executable()
	if err != nil {
		return nil, err
	}
	log, err := os.OpenFile(f.path(logFile), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return nil, f.unusable(err)
	}
	defer log.Close()
	keeper := exec.Command(self)
	keeper.Args = append([]string{keeperName, string(f), bin}, extraSettings...)
	keeper.Stdout, keeper.Stderr = log, log
	keeper.SysProcAttr = detached()
	keeper.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "THAW_") || strings.HasPrefix(variable, "DATABASE_URL=")
	}), "LC_ALL=C")
	if err := keeper.Start(); err != nil {
		return nil, fmt.Errorf("start the embedded database: %w", err)
	}
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		_ = keeper.Wait() // Its reason is in the log.
	}()
	return exited, nil
}

// keep runs Postgres until it dies or has no users left.
func keep(f folder, bin string, extraSettings []string) error {
	// Linux signals a child when the thread that started it ends, not the process.
	runtime.LockOSThread()
	alive, users := f.lock(keeperLock), f.lock(usersLock)
	if err := alive.Lock(); err != nil {
		return err
	}
	// The users' lock goes later, with the process, so a newcomer who was waiting for it finds no keeper.
	defer alive.Close()
	defer runtime.KeepAlive(users)

	if major, err := f.major(); err != nil {
		return err
	} else if major == 0 {
		if err := initialise(f, bin); err != nil {
			return err
		}
	}
	var args []string
	for _, setting := range slices.Concat(settings, extraSettings) {
		args = append(args, "-c", setting)
	}
	postgres, err := startServer(f.cluster(), bin, args)
	if err != nil {
		return err
	}
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-stop
		shutDown(postgres, f.cluster(), bin)
	}()
	go func() {
		_ = users.Lock() // A lock that cannot be waited for is as good a reason to stop.
		stop <- os.Interrupt
	}()
	state, err := postgres.Wait()
	if err == nil && !state.Success() {
		err = fmt.Errorf("postgres: %s", state)
	}
	return err
}

// initialise makes the cluster under another name, so that one cut short is never taken for data.
func initialise(f folder, bin string) error {
	unfinished := f.cluster() + ".unfinished"
	if err := os.RemoveAll(unfinished); err != nil {
		return err
	}
	if err := os.Mkdir(unfinished, 0o700); err != nil {
		return err
	}
	initdb, err := startOn(unfinished, filepath.Join(bin, "initdb"), "--username="+role, "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	if err != nil {
		return err
	}
	if err := initdb.Wait(); err != nil {
		return fmt.Errorf("initdb: %w", err)
	}
	if err := flush(unfinished, bin); err != nil {
		return err
	}
	_ = os.Remove(f.cluster()) // Succeeds only on an empty folder, which would stop the rename.
	if err := os.Rename(unfinished, f.cluster()); err != nil {
		return err
	}
	if parent, err := os.Open(string(f)); err == nil {
		defer parent.Close()
		_ = parent.Sync() // Not every system can sync a folder.
	}
	return nil
}
