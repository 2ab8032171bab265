"""Table macros that answer the usual questions. The docs describe each."""

_CENSUS = "model := 'hp', lattice := 'cubic'"

# The first four keep the parameters `model` and `lattice` apart from the columns of those names.
QUESTIONS = f"""
CREATE MACRO _designs(a_model, a_lattice, a_n) AS TABLE
    FROM designing_sequences WHERE model = a_model AND lattice = a_lattice AND n = a_n;

CREATE MACRO _all(a_model, a_lattice, a_n) AS TABLE
    FROM sequences WHERE model = a_model AND lattice = a_lattice AND n = a_n;

CREATE MACRO _folds(a_model, a_lattice, a_n) AS TABLE
    FROM designable_conformations WHERE model = a_model AND lattice = a_lattice AND n = a_n;

CREATE MACRO _sets(a_lattice, a_n) AS TABLE
    FROM contact_sets WHERE lattice = a_lattice AND n = a_n;

CREATE MACRO _mutant(s, k) AS s[:k - 1] || CASE s[k] WHEN 'H' THEN 'P' ELSE 'H' END || s[k + 1:];

CREATE MACRO most_designable(monomers, {_CENSUS}) AS TABLE
    SELECT conformation, contacts, designability FROM _folds(model, lattice, monomers)
    ORDER BY designability DESC, conformation;

CREATE MACRO designers(moves, {_CENSUS}) AS TABLE
    SELECT sequence, n_h, e_min FROM _designs(model, lattice, len(moves) + 1)
    WHERE conformation = upper(moves) ORDER BY sequence;

CREATE MACRO hydrophobicity_profile(monomers, {_CENSUS}, moves := NULL) AS TABLE
    SELECT k AS position, avg((sequence[k] = 'H')::INTEGER) AS share_h, count(*) AS sequences
    FROM _designs(model, lattice, monomers), range(1, monomers + 1) AS places(k)
    WHERE coalesce(conformation = upper(moves), true) GROUP BY k ORDER BY k;

CREATE MACRO degeneracy_distribution(monomers, {_CENSUS}) AS TABLE
    SELECT degeneracy, count(*) AS sequences FROM _all(model, lattice, monomers)
    GROUP BY degeneracy ORDER BY degeneracy;

CREATE MACRO neutral_network(moves, {_CENSUS}) AS TABLE
    WITH members AS (FROM designers(moves, model := model, lattice := lattice))
    SELECT sequence, k AS position, _mutant(sequence, k) AS mutant
    FROM members, range(1, len(moves) + 2) AS places(k)
    WHERE _mutant(sequence, k) IN (SELECT sequence FROM members) ORDER BY sequence, k;

CREATE MACRO neutral_mutations(letters, {_CENSUS}) AS TABLE
    WITH designs AS (FROM _designs(model, lattice, len(letters)))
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
        FROM _sets(lattice, len(letters))
    ) GROUP BY score ORDER BY energy;
"""
