"""Small annotations of one genome in each format. By position its genes are A, B, none and A."""


def gff(text):
    """From rows `sequence type start end attributes`."""
    rows = (line.split(None, 4) for line in text.strip().splitlines())
    return "".join(f"{s}\t.\t{kind}\t{a}\t{b}\t.\t+\t.\t{rest}\n" for s, kind, a, b, rest in rows)


def feature_table(text, prefix="  "):
    """From rows `type location qualifier=value ...`."""
    lines = []
    for kind, location, *qualifiers in map(str.split, text.strip().splitlines()):
        lines.append(f"{prefix}   {kind:16}{location}\n")
        lines += [f'{prefix}{"":19}/{pair.replace("=", "=" + chr(34))}"\n' for pair in qualifiers]
    return "".join(lines)


def genbank(features, accession="AB000001", organism="Felis catus"):
    return (
        f"LOCUS       {accession:16}         900 bp    DNA     circular UNA 01-JAN-2020\n"
        f"VERSION     {accession}.1\nSOURCE      {organism}\n  ORGANISM  {organism}\n"
        f"FEATURES             Location/Qualifiers\n{feature_table(features)}"
        "ORIGIN\n        1 acgt\n//\n"
    )


FEATURES = """
    gene complement(300..400) gene=B locus_tag=g2
    CDS complement(join(310..320,350..390)) locus_tag=g2 protein_id=p2
    CDS complement(310..390) gene=B locus_tag=g2 protein_id=p2b
    tRNA 700..770 gene=A locus_tag=g4
    CDS 100..200 protein_id=p1
    gene 100..200 gene=A locus_tag=g1
    CDS 500..600 locus_tag=g3 protein_id=p3
    repeat_region 1..50 gene=C
"""
GFF3 = gff("""
    c region 1 900 ID=c:1..900;Is_circular=true
    c gene 300 400 ID=gene:g2;Name=B
    c mRNA 300 400 ID=t2;Parent=gene:g2;Name=B-201
    c exon 300 400 Parent=t2,t2b
    c CDS 310 320 ID=cds-p2;Parent=t2
    c CDS 350 390 ID=cds-p2;Parent=t2
    c mRNA 300 390 ID=t2b;Parent=gene:g2
    c tRNA 700 770 ID=g4;Name=%41;Parent=c:1..900
    c gene 100 200 ID=g1;Name=A
    c CDS 100 200 ID=p1;Parent=g1
    c gene 500 600 ID=g3
    c mRNA 500 600 ID=t3;Parent=g3;Name=no gene's name
    c CDS 500 600 ID=x;Parent=t3;protein_id=p3
""")
GTF = gff("""
    c gene 300 400 gene_id "g2"; gene_name "B";
    c exon 300 400 gene_id "g2"; transcript_id "t2";
    c CDS 310 320 gene_id "g2"; transcript_id "t2"; protein_id "p2";
    c exon 700 720 gene_id "g4"; transcript_id "t4"; gene_name "A";
    c exon 750 770 gene_id "g4"; transcript_id "t4"; gene_name "A";
    c CDS 100 200 gene_id "g1"; transcript_id "t1"; gene "A"; protein_id "p1";
    c CDS 500 600 gene_id "g3"; transcript_id "t3"; protein_id "p3";
""")
ANNOTATIONS = {
    "genbank": genbank(FEATURES),
    "embl": "ID   AB000001; SV 1; circular; genomic DNA; STD; MAM; 900 BP.\n"
    f"FH   Key             Location/Qualifiers\n{feature_table(FEATURES, 'FT')}"
    "SQ   Sequence 900 BP;\n     acgt         4\n//\n",
    "gff3": f"##gff-version 3\n{GFF3}##FASTA\n>c\nACGT\n",
    "gtf": f"#!genome-build 1\n{GTF}",
    "bed": "track name=x\nc\t299\t400\tB\nc\t309\t390\tB\n"
    "c\t99\t200\tA\nc\t499\t600\t.\nc\t699\t770\tA\n",
    "gene-list": "B 0 300 400 _ c\nA 1 700 770 _ c\nA 1 100 200 _ c\n. 1 500 600 _ c\n",
}
