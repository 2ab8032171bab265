"""Table macros that answer the usual questions. The docs describe each."""

_CENSUS = "model := 'hp', lattice := 'cubic'"


def _rows(view: str, n: str) -> str:
    """One census's rows. A column may not share its name with a macro's parameter."""
    keys = ("lattice",) if view == "contact_sets" else ("lattice", "model")
    renamed = ", ".join(f"{key} AS its_{key}" for key in keys)
    chosen = " AND ".join(f"its_{key} = {key}" for key in keys)
    return f"(FROM (SELECT * RENAME ({renamed}) FROM {view}) WHERE {chosen} AND n = {n})"


QUESTIONS = f"""
CREATE MACRO _mutant(s, k) AS
    s[:k - 1] || CASE s[k] WHEN 'H' THEN 'P' ELSE 'H' END || s[k + 1:];

CREATE MACRO most_designable(monomers, {_CENSUS}) AS TABLE
    SELECT conformation, contacts, designability
    FROM {_rows("designable_conformations", "monomers")}
    ORDER BY designability DESC, conformation;

CREATE MACRO designers(moves, {_CENSUS}) AS TABLE
    SELECT sequence, n_h, e_min FROM {_rows("designing_sequences", "len(moves) + 1")}
    WHERE conformation = upper(moves) ORDER BY sequence;

CREATE MACRO hydrophobicity_profile(monomers, {_CENSUS}, moves := NULL) AS TABLE
    SELECT k AS position, avg((sequence[k] = 'H')::INTEGER) AS share_h, count(*) AS sequences
    FROM {_rows("designing_sequences", "monomers")}, range(1, monomers + 1) AS places(k)
    WHERE coalesce(conformation = upper(moves), true) GROUP BY k ORDER BY k;

CREATE MACRO degeneracy_distribution(monomers, {_CENSUS}) AS TABLE
    SELECT degeneracy, count(*) AS sequences FROM {_rows("sequences", "monomers")}
    GROUP BY degeneracy ORDER BY degeneracy;

CREATE MACRO neutral_network(moves, {_CENSUS}) AS TABLE
    WITH members AS (FROM designers(moves, model := model, lattice := lattice))
    SELECT sequence, k AS position, _mutant(sequence, k) AS mutant
    FROM members, range(1, len(moves) + 2) AS places(k)
    WHERE _mutant(sequence, k) IN (SELECT sequence FROM members) ORDER BY sequence, k;

CREATE MACRO neutral_mutations(letters, {_CENSUS}) AS TABLE
    WITH designs AS (FROM {_rows("designing_sequences", "len(letters)")})
    SELECT k AS position, mutant.sequence AS mutant, mutant.e_min
    FROM designs AS own, designs AS mutant, range(1, len(letters) + 1) AS places(k)
    WHERE own.sequence = upper(letters) AND mutant.sequence = _mutant(own.sequence, k)
        AND mutant.conformation = own.conformation ORDER BY k;

CREATE MACRO _ends(pairs, s, k) AS
    len([p FOR p IN pairs IF (s[p[1]] = 'H')::INTEGER + (s[p[2]] = 'H')::INTEGER = k]);

CREATE MACRO exact_density(letters, {_CENSUS}) AS TABLE
    SELECT -score / 23 AS energy, sum(conformations)::BIGINT AS conformations,
        sum(walks)::BIGINT AS walks
    FROM (
        SELECT conformations, walks, 23 * _ends(contact_pairs, upper(letters), 2) + CASE
            WHEN NOT regexp_full_match(upper(letters), '[HP]+')
                THEN error('write the sequence out in H and P')
            WHEN model = 'hp' THEN 0
            WHEN model = 'mhp' THEN 10 * _ends(contact_pairs, upper(letters), 1)
            ELSE error('the model is hp or mhp') END AS score
        FROM {_rows("contact_sets", "len(letters)")}
    ) GROUP BY score ORDER BY energy;
"""
