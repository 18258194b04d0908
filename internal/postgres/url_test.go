package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLibpqIsNotGivenThePassword(t *testing.T) {
	for given, want := range map[string]string{
		"postgres://me:p%40ss@db:5432/thaw?sslmode=require":            "postgres://me@db:5432/thaw?sslmode=require",
		"postgresql:///thaw?password=x&host=%2Fa%20b&pool_max_conns=2": "postgresql:///thaw?host=%2Fa%20b",
		`host=db password = 'a \' b' dbname=thaw`:                      "host=db dbname=thaw",
		`host=db password=a\ b pool_max_conns=2`:                       "host=db",
	} {
		assert.Equal(t, want, forLibpq(given))
	}
}

func TestAnUnescapedPasswordIsNotMistakenForAnAddress(t *testing.T) {
	for _, password := range []string{"hunter2%zz", "12/hunter2", "x@hunter2", "x@hunter2/y", "x#hunter2", "12?hunter2", "12?hunter2=x"} {
		config, err := parseURL("postgres://me:" + password + "@db/thaw")
		if err != nil {
			assert.NotContains(t, err.Error(), "hunter2")
		} else {
			assert.Equal(t, []string{password, "db"}, []string{config.ConnConfig.Password, config.ConnConfig.Host})
		}
	}
}
