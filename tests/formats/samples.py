"""A small file in each format that is read. In all of them, the best words are "le café" or begin so."""

SLF = """VERSION=1.0
UTTERANCE=un
lmscale=2
N=3 L=3
I=0 t=0.0
I=1 t=0.5
I=2 t=1.25
J=0 S=0 E=1 W=le a=-1.0 l=-0.5
J=1 S=0 E=1 W=les a=-2.0 l=-1.5
J=2 S=1 E=2 W=café a=-3.0 l=-1.0
"""

XML = """<?xml version="1.0"?>
<macaon version="1" unit="character" genre="essai">
<macaon_stamp module="m" version="1" date="d"/>
<sentence id="p1"><text offset="0">le café</text><!-- vu -->
<section type="prelex"><segments>
<segment id="a1" type="atome" start="0" end="1"/>
<segment id="a2" type="atome" start="3" end="6" vu="oui"><glose>noir</glose></segment>
</segments><fsm n="2"><start n="0"/><accept n="2"/><ltrans>
<trans o="0" d="1" i="a1" w="-1" acoustic="-2" vu="non"/>
<trans o="1" d="2" i="a2" w="0"/>
</ltrans></fsm></section>
<section type="lex"><segments>
<segment id="u1" type="ulex" start="0" end="6"><sequence><elt segref="a1" w="-1"/><elt segref="a2" head="yes"/>
</sequence><reading tag="NOUN" lemma="café" w="-2"/></segment>
</segments><fsm><start n="0"/><accept n="1"/><ltrans><trans o="0" d="1" i="u1" w="-1"/></ltrans></fsm></section>
</sentence>
</macaon>
"""

JSON = (
    '{"macaon":1,"name":"un","text":"le café","unit":"character","segmented":true,'
    '"stamps":[{"module":"m","version":"1","date":"d"}],"sentences":[{"id":"s1","start":0,"end":7,"levels":{"prelex":'
    '{"segments":[{"form":"le","start":0,"end":2},{"form":"café","start":3,"end":7,'
    '"markup":{".":{"attributes":{"vu":"oui"},"content":[[0,"<glose/>"]]}}}],"states":3,"arcs":'
    '[{"source":0,"target":1,"segment":0,"weight":-1,"acoustic":-2,"note":0},'
    '{"source":1,"target":2,"segment":1,"weight":0}],"markup":{"fsm":{"attributes":{"a":"b"}}}}}}],'
    '"markup":{"scales":[1,2,0],"arcs":{"0":{"attributes":{"vu":"non"}}},"macaon":{"attributes":{"file":"f"}},'
    '"sentences":{"0":{"sentence":{"attributes":{"comments":"# vu"}}}},"frame":{"index":0,"count":1,"before":"<p>",'
    '"prefixes":{"x":"urn:x"},"in_namespace":false,"root_start":0,"after":"</p>"}}}\n'
)

SAMPLES = {
    "macaon": XML,
    "json": JSON,
    "vosk": '{"alternatives": [\n{"text": "le café", "confidence": 12.5, "result": [\n'
    '{"word": "le", "start": 0, "end": 0.5},\n{"word": "café", "start": 0.5, "end": 1}]},\n'
    '{"text": "les segments", "confidence": 10}]}\n',
    "whisper": '{"text": " le café",\n"segments": [{"start": 0, "end": 1, "text": " le café", "avg_logprob": -0.25,\n'
    '"words": [{"text": "le", "start": 0, "end": 0.5, "confidence": 0.9},\n'
    '{"text": "café", "start": 0.5, "end": 1}]}]}\n',
    "slf": SLF,
    "mesh": "name un\nnumaligns 2\nposterior 0.5\nalign 0 le 0.4 *DELETE* 0.1\ninfo 0 le 0 0.5 -1 -2 : :\n"
    "align 1 café 0.5\n",
    "plf": "((('le',-0.5,1),('l\\'',-1.5,1),),(('café',0,1),),)\n",
    "udag": '##DAG BEGIN\n1\t{<F id="E1F1">le</F>} le \t2\n2\t{<F id="E1F2">café</F>} café [|nc|]\t3\n##DAG END\n',
    "dag": '{<F id="E1F1">le</F>} le {<F id="E1F2">café</F>} café ( noir | au_lait ) \\? % fin\n',
    "lorg": "### ID: 1\n### sentence: le café\n( (NP (DET le) (NOUN café)))\n",
    "moses": "0 ||| le café ||| lm= -1 ||| -1.5\n0 ||| les cafés ||| lm= -2 ||| -2.5\n",
    "nbest": "NBestList2.0\n(-10) le ( st: 0 et: 0.5 g: -1 a: -2 ) café ( st: 0.5 et: 1 g: -3 a: -4 )\n"
    "(-20) les cafés\n",
    "conllu": "# sent_id = p1\n# note = vu\n1\tle\tle\tDET\t_\t_\t2\tdet\t_\t_\n"
    "2\tcafé\tcafé\tNOUN\t_\tNumber=Sing\t0\troot\t_\t_\n"
    "3-4\tdu\t_\t_\t_\t_\t_\t_\t_\t_\n3\tde\tde\tADP\t_\t_\t5\tcase\t_\t_\n4\tle\tle\tDET\t_\t_\t5\tdet\t_\t_\n"
    "5\tsoir\tsoir\tNOUN\tnc\t_\t2\tnmod\t_\tVu=Oui\n\n",
    "conllul": "0-1\tle\t_\n0\t1\tle\tle\tDET\t_\t_\t_\t_\n0\t1\tle\til\tPRON\t_\t_\t_\t_\n"
    "1\t2\tcafé\tcafé\tNOUN\t_\t_\t_\t_\n\n",
    "kaldi": "un\n0 1 le 0.5,1,1_1\n0 1 les 1.5,2,1_1\n1 2 café 1,3,1_1_1\n2 0,0,\n\n",
    "fst": "0 1 le le 0.5\n0 1 les les 1.5\n1 2 café café 1\n2 0.25\n",
    "ctm": ";; vu\nun 1 0.0 0.5 le 0.9\nun 1 0.5 0.5 café 0.8\nun 1 * * <ALT_BEGIN>\nun 1 1.0 0.5 noir\n"
    "un 1 * * <ALT>\n"
    "un 1 1.0 0.5 (chaud)\nun 1 * * <ALT_END>\n",
}
