package embedded

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"

	download "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestMajor    = 13
	preferredMajor = 17 // what a new folder gets when nothing is installed
)

// releases are the builds that can be downloaded. Their checksums are compiled in.
var releases = map[int]download.PostgresVersion{15: download.V15, 16: download.V16, 17: download.V17, 18: download.V18}

// usualPlaces are where packages put the server, which is seldom on the PATH.
var usualPlaces = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/libexec/postgresql*", "/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin", `C:\Program Files\PostgreSQL\*\bin`,
}

// installation is a folder of Postgres programs.
type installation struct {
	dir   string
	major int
}

// FindProgram returns the path of one of Postgres's client programs, such as pg_dump: the one in binDir
// if that is given, or else the newest installed, since clients also work with older servers.
func FindProgram(ctx context.Context, binDir, name string) (string, error) {
	found := installations(ctx, binDir, name)
	if len(found) == 0 {
		return "", fmt.Errorf("%s was not found; install Postgres (%s), or name the folder of its programs with --postgres-bin", name, installCommand())
	}
	return filepath.Join(newest(found).dir, name), nil
}

// chooseBinaries returns the programs to run a cluster of the given major version, 0 for a new one.
func chooseBinaries(ctx context.Context, o Options, major int, source download.DownloadProvider) (string, error) {
	found := installations(ctx, o.BinDir, "postgres")
	for _, candidate := range found {
		if candidate.major == major {
			return candidate.dir, nil
		}
	}
	if major == 0 && len(found) > 0 {
		return newest(found).dir, nil
	}
	var cause error
	if release, pinned := releases[cmp.Or(major, preferredMajor)]; pinned && o.BinDir == "" {
		var dir string
		if dir, cause = fetch(ctx, source, release, len(found) == 0, o.Logger); cause == nil {
			return dir, nil
		}
	}
	switch {
	case len(found) > 0 || major != 0 && cause == nil:
		return "", fmt.Errorf("%s was made by Postgres %d, which was not found, and has been left untouched; "+
			"install that version (--postgres-bin names its folder), then to upgrade run `thaw backup FILE` and `thaw restore FILE --data-dir NEW`", o.Dir, major)
	case o.BinDir != "":
		return "", fmt.Errorf("%s holds no Postgres %d or later; install it (%s) and correct --postgres-bin, or set DATABASE_URL to a server", o.BinDir, oldestMajor, installCommand())
	}
	return "", fmt.Errorf("no Postgres is installed and downloading one failed (%w); install it (%s), or set DATABASE_URL to a server", cause, installCommand())
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// installations lists the folders that hold a working, recent enough copy of a program.
func installations(ctx context.Context, binDir, program string) []installation {
	dirs := []string{binDir}
	if binDir == "" {
		dirs = nil
		if path, err := exec.LookPath(program); err == nil {
			// The programs that go with it are beside the file, not beside a link to it.
			if target, err := filepath.EvalSymlinks(path); err == nil && filepath.Base(target) == filepath.Base(path) {
				path = target
			}
			dirs = append(dirs, filepath.Dir(path))
		}
		for _, pattern := range usualPlaces {
			matches, _ := filepath.Glob(pattern)
			dirs = append(dirs, matches...)
		}
	}
	var found []installation
	for _, dir := range dirs {
		dir, _ = filepath.Abs(dir)
		output, _ := exec.CommandContext(ctx, filepath.Join(dir, program), "--version").Output()
		if match := versionPattern.FindSubmatch(output); match != nil {
			if major, _ := strconv.Atoi(string(match[1])); major >= oldestMajor {
				found = append(found, installation{dir, major})
			}
		}
	}
	return found
}

func newest(found []installation) installation {
	best := found[0]
	for _, candidate := range found {
		if candidate.major > best.major {
			best = candidate
		}
	}
	return best
}

// fetch returns a release from the cache, downloading it first if that is needed and allowed.
func fetch(ctx context.Context, source download.DownloadProvider, release download.PostgresVersion, allowed bool, log *slog.Logger) (string, error) {
	request := download.BinaryRequest{Version: release, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	source.Offline = true
	cached, err := source.Acquire(ctx, request)
	if err != nil && allowed {
		log.Info("no Postgres is installed; downloading one, once", "version", string(release))
		source.Offline = false
		cached, err = source.Acquire(ctx, request)
	}
	if err != nil {
		return "", err
	}
	defer cached.Release() //nolint:errcheck // The lease only guards against pruning, which Thaw never does.
	if os.Geteuid() == 0 {
		err = openToAll(source.CacheDir)
	}
	return filepath.Join(cached.Dir, "bin"), err
}

// downloads is where releases come from and go. Root's own cache is closed to the account that Postgres
// runs as.
func downloads() download.DownloadProvider {
	if os.Geteuid() == 0 {
		return download.DownloadProvider{CacheDir: "/var/cache/thaw-postgres"}
	}
	return download.DownloadProvider{}
}

// openToAll lets everyone read and run whatever the owner can.
func openToAll(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type()&fs.ModeSymlink != 0 {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		owner := info.Mode() & 0o500
		return os.Chmod(path, info.Mode()|owner>>3|owner>>6)
	})
}

func installCommand() string {
	switch runtime.GOOS {
	case "darwin":
		return "brew install postgresql@17"
	case "windows":
		return "winget install PostgreSQL.PostgreSQL.17"
	}
	return "apt install postgresql, or dnf install postgresql-server"
}
