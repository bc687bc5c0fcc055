<?xml version="1.0" encoding="UTF-8"?>
<macaon_corpus>
<macaon version="1" name="texte" unit="character">
  <macaon_stamp module="maca_segmenter" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <macaon_stamp module="maca_tokenizer" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <macaon_stamp module="maca_lexer" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <macaon_stamp module="maca_tagger" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <macaon_stamp module="maca_anamorph" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <macaon_stamp module="maca_chunker" version="0.1.0" date="1970-01-01T00:00:00Z"/>
  <sentence id="s1">
    <text offset="0" escaped="yes">Il va au port.\u0000</text>
    <section type="prelex">
      <segments>
        <segment id="a1" type="atome" stype="word" form="Il" start="0" end="1"/>
        <segment id="a2" type="atome" stype="word" form="va" start="3" end="4"/>
        <segment id="a3" type="atome" stype="word" form="au" start="6" end="7"/>
        <segment id="a4" type="atome" stype="word" form="port" start="9" end="12"/>
        <segment id="a5" type="atome" stype="punct" form="." start="13" end="13"/>
        <segment id="a6" type="atome" stype="symbol" form="\u0000" start="14" end="14" escaped="yes"/>
      </segments>
      <fsm n="6">
        <start n="0"/>
        <accept n="6"/>
        <ltrans>
          <trans o="0" d="1" i="a1" w="0"/>
          <trans o="1" d="2" i="a2" w="0"/>
          <trans o="2" d="3" i="a3" w="0"/>
          <trans o="3" d="4" i="a4" w="0"/>
          <trans o="4" d="5" i="a5" w="0"/>
          <trans o="5" d="6" i="a6" w="0"/>
        </ltrans>
      </fsm>
    </section>
    <section type="lex">
      <segments>
        <segment id="u1" type="ulex" form="Il" start="0" end="1">
          <sequence>
            <elt segref="a1"/>
          </sequence>
        </segment>
        <segment id="u2" type="ulex" form="va" start="3" end="4">
          <sequence>
            <elt segref="a2"/>
          </sequence>
        </segment>
        <segment id="u3" type="ulex" form="à" start="6" end="7">
          <sequence>
            <elt segref="a3" part="1" form="à"/>
          </sequence>
        </segment>
        <segment id="u4" type="ulex" form="le" start="6" end="7">
          <sequence>
            <elt segref="a3" part="2" form="le"/>
          </sequence>
        </segment>
        <segment id="u5" type="ulex" form="port" start="9" end="12">
          <sequence>
            <elt segref="a4"/>
          </sequence>
        </segment>
        <segment id="u6" type="ulex" form="." start="13" end="13">
          <sequence>
            <elt segref="a5"/>
          </sequence>
        </segment>
        <segment id="u7" type="ulex" form="\u0000" start="14" end="14" escaped="yes">
          <sequence>
            <elt segref="a6"/>
          </sequence>
        </segment>
      </segments>
      <fsm n="7">
        <start n="0"/>
        <accept n="7"/>
        <ltrans>
          <trans o="0" d="1" i="u1" w="0"/>
          <trans o="1" d="2" i="u2" w="0"/>
          <trans o="2" d="3" i="u3" w="0"/>
          <trans o="3" d="4" i="u4" w="0"/>
          <trans o="4" d="5" i="u5" w="0"/>
          <trans o="5" d="6" i="u6" w="0"/>
          <trans o="6" d="7" i="u7" w="0"/>
        </ltrans>
      </fsm>
    </section>
    <section type="morpho">
      <segments>
        <segment id="c1" type="cat" stype="PRON" form="Il" start="0" end="1">
          <sequence>
            <elt segref="u1"/>
          </sequence>
          <reading tag="PRON" lemma="lui" feats="Gender=Masc|Number=Sing|Person=3|PronType=Prs" w="-0.002475685137730357"/>
          <reading tag="PRON" lemma="lui" feats="Number=Sing|Person=3|PronType=Prs" w="-6.00247568513773"/>
        </segment>
        <segment id="c2" type="cat" stype="VERB" form="va" start="3" end="4">
          <sequence>
            <elt segref="u2" w="0.09375"/>
          </sequence>
          <reading tag="VERB" lemma="aller" feats="Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin" w="-2.2204460492503107e-15"/>
          <reading tag="VERB" lemma="aller" feats="Mood=Imp|Number=Sing|Person=2|Tense=Pres|VerbForm=Fin" w="-33.75"/>
        </segment>
        <segment id="c3" type="cat" stype="ADP" form="à" start="6" end="7">
          <sequence>
            <elt segref="u3" w="0.046875"/>
          </sequence>
          <reading tag="ADP" lemma="à" feats=""/>
        </segment>
        <segment id="c4" type="cat" stype="DET" form="le" start="6" end="7">
          <sequence>
            <elt segref="u4" w="0.046875"/>
          </sequence>
          <reading tag="DET" lemma="le" feats="Definite=Def|Gender=Masc|Number=Sing|PronType=Art"/>
        </segment>
        <segment id="c5" type="cat" stype="NOUN" form="port" start="9" end="12">
          <sequence>
            <elt segref="u5" w="-7.859375"/>
          </sequence>
          <reading tag="NOUN" lemma="port" feats="Gender=Masc|Number=Sing"/>
        </segment>
        <segment id="c6" type="cat" stype="X" form="port" start="9" end="12">
          <sequence>
            <elt segref="u5" w="-6.375"/>
          </sequence>
          <reading tag="X" lemma="port" feats="" w="-0.31326168751822286"/>
          <reading tag="X" lemma="port" feats="" w="-1.3132616875182228"/>
        </segment>
        <segment id="c7" type="cat" stype="PUNCT" form="." start="13" end="13">
          <sequence>
            <elt segref="u6" w="0.0625"/>
          </sequence>
          <reading tag="PUNCT" lemma="." feats=""/>
        </segment>
        <segment id="c8" type="cat" stype="SYM" form="\u0000" start="14" end="14" escaped="yes">
          <sequence>
            <elt segref="u7" w="-3.59375"/>
          </sequence>
          <reading tag="SYM" lemma="\u0000" feats="" escaped="yes"/>
        </segment>
      </segments>
      <fsm n="10">
        <start n="0"/>
        <accept n="9"/>
        <ltrans>
          <trans o="0" d="1" i="c1" w="-2.953125"/>
          <trans o="1" d="2" i="c2" w="-5.1875"/>
          <trans o="2" d="3" i="c3" w="-5.390625"/>
          <trans o="3" d="4" i="c4" w="0.046875"/>
          <trans o="4" d="5" i="c5" w="-8.25"/>
          <trans o="4" d="6" i="c6" w="-11.921875"/>
          <trans o="5" d="7" i="c7" w="-2.671875"/>
          <trans o="6" d="8" i="c7" w="-2.390625"/>
          <trans o="7" d="9" i="c8" w="-31.015625"/>
          <trans o="8" d="9" i="c8" w="-23.734375"/>
        </ltrans>
      </fsm>
    </section>
    <section type="synt">
      <segments>
        <segment id="k1" type="chunk" stype="NP" start="0" end="1">
          <sequence>
            <elt segref="c1" head="yes"/>
          </sequence>
        </segment>
        <segment id="k2" type="chunk" stype="VN" start="3" end="4">
          <sequence>
            <elt segref="c2" head="yes"/>
          </sequence>
        </segment>
        <segment id="k3" type="chunk" stype="NP" start="6" end="12">
          <sequence>
            <elt segref="c4"/>
            <elt segref="c5" head="yes"/>
          </sequence>
        </segment>
        <segment id="k4" type="chunk" stype="NP" start="6" end="12">
          <sequence>
            <elt segref="c4"/>
            <elt segref="c6" head="yes"/>
          </sequence>
        </segment>
        <segment id="k5" type="chunk" stype="PP" start="6" end="12">
          <sequence>
            <elt segref="c3"/>
            <elt segref="k3" head="yes"/>
          </sequence>
        </segment>
        <segment id="k6" type="chunk" stype="PP" start="6" end="12">
          <sequence>
            <elt segref="c3"/>
            <elt segref="k4" head="yes"/>
          </sequence>
        </segment>
        <segment id="k7" type="chunk" stype="O" start="13" end="13">
          <sequence>
            <elt segref="c7" head="yes"/>
          </sequence>
        </segment>
        <segment id="k8" type="chunk" stype="O" start="14" end="14">
          <sequence>
            <elt segref="c8" head="yes"/>
          </sequence>
        </segment>
      </segments>
      <fsm n="8">
        <start n="0"/>
        <accept n="7"/>
        <ltrans>
          <trans o="0" d="1" i="k1" w="-2.953125"/>
          <trans o="1" d="2" i="k2" w="-5.1875"/>
          <trans o="2" d="3" i="k5" w="-13.59375"/>
          <trans o="2" d="4" i="k6" w="-17.265625"/>
          <trans o="3" d="5" i="k7" w="-2.671875"/>
          <trans o="4" d="6" i="k7" w="-2.390625"/>
          <trans o="5" d="7" i="k8" w="-31.015625"/>
          <trans o="6" d="7" i="k8" w="-23.734375"/>
        </ltrans>
      </fsm>
    </section>
  </sentence>
</macaon>
<macaon version="1" name="un" unit="second" scales="1 2 0">
  <sentence id="s1">
    <section type="prelex">
      <segments>
        <segment id="a1" type="atome" form="le" start="0" end="0.5"/>
        <segment id="a2" type="atome" form="les" start="0" end="0.5"/>
        <segment id="a3" type="atome" form="café" start="0.5" end="1.25"/>
      </segments>
      <fsm n="3">
        <start n="0"/>
        <accept n="2"/>
        <ltrans>
          <trans o="0" d="1" i="a1" w="-2" acoustic="-1" language="-0.5"/>
          <trans o="0" d="1" i="a2" w="-5" acoustic="-2" language="-1.5"/>
          <trans o="1" d="2" i="a3" w="-5" acoustic="-3" language="-1"/>
        </ltrans>
      </fsm>
    </section>
  </sentence>
</macaon>
</macaon_corpus>
